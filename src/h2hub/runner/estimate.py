"""How long a run takes, roughly. Imports nothing heavy."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from h2hub.config.root import Config

STEP_SECONDS = 1.0
"""What any step takes to start, read and write."""


def seconds_by_rule(config: "Config", cores: int) -> dict[str, float]:
    """The steps that follow `h2hub check`'s, and the scenarios', on the machine of the manual."""
    from h2hub.studies import STUDIES

    found = {"report": 2.0}
    for name in config.studies:
        found |= STUDIES[name].seconds(config, cores)
    return {rule: STEP_SECONDS + seconds for rule, seconds in found.items()}


def in_words(seconds: float) -> str:
    """A duration, no more exact than an estimate is."""
    if seconds < 57.5:
        return f"{5 * max(round(seconds / 5), 1)} s"
    if seconds < 5400:
        minutes = round(seconds / 30) / 2 if seconds < 180 else round(seconds / 60)
        return f"{minutes:g} min"
    return f"{seconds / 3600:.1f} h"
