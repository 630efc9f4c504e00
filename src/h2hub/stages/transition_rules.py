"""What the rules of the transition study need. Imports nothing heavy."""

from collections.abc import Callable, Iterable
from typing import Any

_PARTS = {"robust", "carbon_sweep", "sensitivity", "break_even"}


def part_step(
    step: Callable[..., dict[str, Any]], call: str, own: Iterable[str], *sections: str
) -> dict[str, Any]:
    """Without the settings of the other parts, so that a new budget does not redo the draws."""
    found = step(call, "transition", *sections, sample=False)
    for part in _PARTS - set(own):
        del found["settings"]["transition"][part]
    return found


def files(folder: str, names: Iterable[str], suffix: str) -> dict[str, str]:
    return {name: f"{folder}/transition/{name}.{suffix}" for name in names}


def results(plots: Iterable[str]) -> tuple[dict[str, str], list[str], list[str]]:
    return {"transition": "transition/summary.json"}, [], [f"transition/{x}.png" for x in plots]
