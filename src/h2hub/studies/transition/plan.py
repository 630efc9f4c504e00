"""What was decided, and what it costs at any case's values."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np

from h2hub.optimize.robust import worst_case
from h2hub.studies.transition.case import Case
from h2hub.studies.transition.model import PARTS, PERCENT, TONNE


@dataclass(frozen=True)
class Plan:
    """Arrays go by year first, then by period where they have one."""

    penetration: np.ndarray
    capacity_mw: np.ndarray
    carried_kg_per_day: np.ndarray
    trucks: np.ndarray
    bought: np.ndarray
    """Cabs and trailers."""
    output_mw: np.ndarray
    import_mw: np.ndarray
    export_mw: np.ndarray
    curtailed_mw: np.ndarray
    flow_mw: np.ndarray
    loss_mw: np.ndarray

    @classmethod
    def of(cls, model: Any, case: Case) -> Self:
        region, years = case.region, len(case.age)

        def array(variable: Any, rows: int = years) -> np.ndarray:
            return _clean(np.array([var.value for var in variable.values()], float)).reshape(
                rows, -1
            )

        def of_grid(name: str, count: int = len(region.zones)) -> np.ndarray:
            values = np.zeros((years, len(region.periods), count))
            for moment, block in model.grid.items():
                for index, var in block.component(name).items():
                    values[moment][index] = var.value
            return _clean(values)

        return cls(
            penetration=array(model.share)[:, model.group_of] / PERCENT,
            capacity_mw=array(model.capacity),
            carried_kg_per_day=array(model.carried) * TONNE,
            trucks=array(model.trucks).round().astype(int),
            bought=array(model.bought, len(PARTS)).T.round().astype(int),
            output_mw=of_grid("output", len(region.generators)),
            import_mw=of_grid("imported"),
            export_mw=of_grid("exported"),
            curtailed_mw=of_grid("curtailed"),
            flow_mw=of_grid("flow", len(region.lines)),
            loss_mw=of_grid("loss", len(region.lines)),
        )

    def vehicles(self, case: Case) -> np.ndarray:
        """By year and zone."""
        vehicles: np.ndarray = self.penetration * case.fleet
        return vehicles

    def co2_t_per_hour(self, case: Case) -> np.ndarray:
        return self.output_mw @ np.array([unit.co2_t_per_mwh for unit in case.region.generators])

    def uncertain_costs(self, case: Case) -> np.ndarray:
        """By year: each period's generation, imports and exports, then the credit."""
        parts = (self.output_mw, self.import_mw, self.export_mw)
        energy = case.energy_rate * np.stack([part.sum(axis=2) for part in parts], axis=2)
        credit = case.credit_per_vehicle * self.vehicles(case).sum(axis=1)
        return np.c_[energy.reshape(len(credit), -1), -credit]

    def swings(self, case: Case) -> np.ndarray:
        return case.settings.robust.deviation_share * self.uncertain_costs(case)

    def costs(self, case: Case) -> dict[str, float]:
        """Present values, which add up to the cost."""
        settings, hours, uncertain = case.settings, case.present_hours, self.uncertain_costs(case)
        km = self.trucks @ np.array([route.distance_km for route in case.region.routes])
        purchases = sum(case.purchase_cost(x) @ self.bought[:, n] for n, x in enumerate(PARTS))
        curtailed = (hours * self.curtailed_mw.sum(axis=2)).sum()
        mw_years = case.discount @ self.capacity_mw.sum(axis=1)
        costs = {
            "electricity": uncertain[:, :-1].sum(),
            "curtailment": curtailed * (settings.curtailment_cost_per_mwh or 0),
            "emissions": (hours * self.co2_t_per_hour(case)).sum() * settings.carbon.plants_per_t,
            "petrol_credit": uncertain[:, -1].sum(),
            "electrolysis_plants": mw_years * settings.electrolysis.cost_per_mw_year,
            "trucking": case.cost_per_route_km @ km + purchases,
            "protection": worst_case(self.swings(case).ravel(), case.budget),
        }
        return {name: float(cost) + 0.0 for name, cost in costs.items()}

    def cost(self, case: Case) -> float:
        return sum(self.costs(case).values())


def _clean(values: np.ndarray) -> np.ndarray:
    """Without the solver's noise about zero."""
    return np.where(np.abs(values) < 1e-9, 0.0, values)
