"""Lighter defaults for a plant whose every year is an LP. Imports nothing heavy.

The dispatch kernel runs a year in milliseconds, and the usual defaults solve thousands.
"""

from collections.abc import Iterator
from typing import Any

from h2hub.report.rows import counted

_LIGHTER: dict[str, dict[str, Any]] = {
    "reduction": {"keep": 5},
    "certificate": {"scenarios": 3, "optimality_gap": False},
    "frontier": {"weights": []},
}


def beyond_kernel(config: Any) -> list[str]:
    """The settings that are known to send the second stage to LPs."""
    hub = config.hub
    used = {
        "hub.battery": hub.battery,
        "hub.heat.max_mw": hub.heat and hub.heat.flows,
        "hub.grid.peak_charge_per_mw_month": "peak_mw" in hub.grid.flows,
        "hub.tank.loss_share_per_day": hub.tank.loss_share_per_day,
        "hub.hydrogen.delivery_period": hub.hydrogen.flexible,
        "sizing.hook.path": config.sizing.hook.path,
    }
    return [key for key, value in used.items() if value]


def lighter_defaults(config: Any) -> dict[str, dict[str, Any]]:
    """By section and key. A table's scenarios are the user's choice, and often short."""
    if config.scenarios.source == "file" or not beyond_kernel(config):
        return {}
    generated = config.scenarios.source == "generated"
    return {section: x for section, x in _LIGHTER.items() if generated or section != "reduction"}


def about_effort(config: Any, checks: set[str]) -> Iterator[str]:
    """Says how much such a plant's run does, and which keys ask for more or less."""
    if not lighter_defaults(config):
        return
    fresh, kept = config.certificate, config.reduction.keep
    if kept and config.scenarios.source == "generated":
        kept = min(kept, config.scenarios.count)
    parts = [f"sizes on {counted(kept, 'year') if kept else 'every year'} (reduction.keep)"]
    if "certificate" in checks:
        years = counted(fresh.replications * fresh.scenarios, "fresh year")
        gap = "sizes again on each batch" if fresh.optimality_gap else "gives no optimality gap"
        parts += [f"runs {years} (certificate.scenarios)", f"{gap} (certificate.optimality_gap)"]
    parts.append(f"draws {'a' if 'frontier' in checks else 'no'} frontier (frontier.weights)")
    yield (
        f"With {' and '.join(beyond_kernel(config))}, each year is an LP: allow some 20 s of one "
        f"core to run a design on a year, and minutes to size on it. This run "
        f"{', '.join(parts[:-1])} and {parts[-1]}."
    )
