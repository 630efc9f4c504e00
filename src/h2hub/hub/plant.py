"""The whole plant: the hub with its renewables and its matching rule."""

from typing import Any

from h2hub.hub.component import Component
from h2hub.hub.renewables import Renewables


def components_of(settings: Any) -> dict[str, Component]:
    """By their keys, from anything with the sections `hub`, `renewables` and `matching`."""
    parts: dict[str, Component] = {}
    if settings.renewables:
        parts["renewables"] = Renewables.model_construct(sources=settings.renewables)
    parts |= settings.hub.components
    if settings.matching.period != "none":
        parts["matching"] = settings.matching
    return parts


def check_plant(settings: Any) -> None:
    """Raises ValueError for sections that do not go together."""
    sources, grid = settings.renewables, settings.hub.grid
    if settings.matching.period != "none" and not sources:
        raise ValueError("matching.period needs a source under renewables")
    if not grid.connected:
        if contracts := [name for name, source in sources.items() if source.delivery == "grid"]:
            raise ValueError(
                f"renewables.{contracts[0]} is delivered by the grid, but hub.grid.max_mw is 0; "
                "set delivery: on_site, or allow a connection"
            )
        if not sources:
            raise ValueError("hub.grid.max_mw is 0, so the hub needs a source under renewables")


def dated_keys(settings: Any) -> list[str]:
    """The settings that need a scenario's hours to be those of the calendar."""
    hub = settings.hub
    dated = {
        "matching.period": settings.matching.period == "month",
        "hub.grid.peak_charge_per_mw_month": hub.grid.peak_charge_per_mw_month,
        "hub.grid.hourly_charge_per_mwh": hub.grid.hourly_charge_per_mwh[1:],
        "hub.hydrogen.delivery_period": hub.hydrogen.delivery_period == "month",
    }
    return [key for key, used in dated.items() if used]
