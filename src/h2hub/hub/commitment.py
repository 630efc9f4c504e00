"""Which modules run, stand by or start. The counts are integers, so sizing leaves them out."""

from collections.abc import Iterator
from typing import Any, ClassVar

import numpy as np

from h2hub.hub.component import Component, Line, Operation


class Commitment(Component):
    """By the electrolyser's `min_load`, `standby_share` and `start_cost_per_mw`."""

    flows: ClassVar = ("running_modules", "standby_modules", "started_modules")
    integers: ClassVar = ("running_modules", "standby_modules")

    def quantities(self, year: Operation) -> dict[str, Any]:
        """Standby is a load, which makes no hydrogen and so needs no matching."""
        unit = year.hub.electrolyser
        mwh = year["standby_modules"] * (unit.standby_share * unit.module_mw)
        return {"standby_mwh": mwh, "import_mwh": mwh}

    def constraints(self, year: Operation) -> dict[str, Any]:
        """Where a start has no cost to weigh against standby, a connected module never cools."""
        unit = year.hub.electrolyser
        running, warm = year["running_modules"], year["running_modules"] + year["standby_modules"]
        stays_warm = unit.standby_share and not unit.start_cost_per_mw and year.hub.grid.connected
        spare = warm - year["electrolysers"]
        before = np.maximum(np.arange(len(warm)) - 1, 0)
        return {
            "running_capacity": year["occupied_mw"] <= running * unit.module_mw,
            "minimum_load": year["energy_mwh"] >= running * (unit.min_load * unit.module_mw),
            "warm_modules": spare == 0 if stays_warm else spare <= 0,
            "cold_starts": year["started_modules"][1:] >= (warm - warm[before])[1:],
        }

    def bounds(self, year: Operation) -> dict[str, np.ndarray]:
        """Without standby power, a module that stops is cold."""
        hours, standby = len(year["hour"]), year.hub.electrolyser.standby_share
        return {} if standby else {"standby_modules": np.zeros(hours)}

    def lines(self, year: Operation) -> Iterator[Line]:
        """Standby power is in the lines of the grid."""
        unit = year.hub.electrolyser
        per_start = unit.start_cost_per_mw * unit.module_mw
        yield Line("start_costs", "production", year["started_modules"] * per_start)
        yield Line("standby_mwh", "quantity", year["standby_mwh"])
