"""Dated cash flows, and the figures drawn from them. Cash falls at each year's end."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np

from h2hub.config.finance import DEFAULT_CHARGE_RATE, Cost, Finance

Units = Iterable[tuple[float, Cost]]
"""Equipment: how much of each kind, and what one unit of it costs."""
# A payback is sought this far, as if the hub ran on and were renewed.
_YEARS = np.arange(1001)
EQUIPMENT = ("outlay", "upkeep", "replacements", "end_value")


def annuity_factor(rate: float, years: int) -> float:
    """Present value of 1 at the end of each year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


@dataclass(frozen=True)
class CashFlows:
    """Lines by year from 0, with income positive. None depends on the discount rate."""

    finance: Finance
    lines: Mapping[str, np.ndarray]

    def with_yearly(self, **amounts: float) -> "CashFlows":
        """With these lines, the same in each year from the first."""
        return replace(
            self, lines={**self.lines, **{n: x * (_YEARS > 0) for n, x in amounts.items()}}
        )

    def __sub__(self, other: "CashFlows") -> "CashFlows":
        return replace(self, lines={name: x - other.lines[name] for name, x in self.lines.items()})

    @property
    def outlay(self) -> float:
        """CAPEX."""
        return 0.0 - float(self.lines["outlay"][0])

    def within(self, years: int | None = None) -> dict[str, np.ndarray]:
        """The project's lines, or those of so many years without an end value. Nothing is
        replaced at the very end."""
        last = years or self.finance.life_years
        lines = {name: line[: last + 1] + 0.0 for name, line in self.lines.items()}
        lines["replacements"][-1] = 0
        lines["end_value"] *= years is None
        return lines

    def net(self, years: int | None = None) -> np.ndarray:
        """The sum of the lines that `within` gives."""
        return np.sum(list(self.within(years).values()), axis=0)

    def discounted(self, amounts: np.ndarray) -> np.ndarray:
        """Amounts by year from 0, at their present values."""
        return amounts * (1.0 + self.finance.discount_rate) ** -_YEARS[: len(amounts)]

    def npv(self, years: int | None = None) -> float:
        """Of the project, or of so many years without an end value."""
        return float(self.discounted(self.net(years)).sum())

    def per_year(self, *names: str) -> float:
        """The even yearly amount that is worth as much as these lines."""
        present = self.discounted(np.sum([self.within()[name] for name in names], axis=0)).sum()
        return float(present / annuity_factor(self.finance.discount_rate, self.finance.life_years))

    def irr(self) -> float | None:
        """None without an outlay, or unless exactly one rate makes the NPV zero."""
        roots = np.roots(self.net()[::-1])
        factors = roots[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)].real
        return float(1 / factors[0] - 1) if self.outlay > 0 and len(factors) == 1 else None

    def payback_years(self) -> float | None:
        """When discounted operating cash has repaid the outlay and the replacements for good. It
        may lie beyond the project's life. None if it never comes, or there is no outlay."""
        rate, life = self.finance.discount_rate, self.finance.life_years
        cash = sum(
            line for name, line in self.lines.items() if name not in ("end_value", "replacements")
        )
        gain = self.discounted(np.asarray(cash))
        after = np.cumsum(gain + self.discounted(self.lines["replacements"]))
        before, reached = after[:-1], after[:-1] + gain[1:]
        crossings = np.flatnonzero((before < 0) & (reached >= 0))
        crossings = (
            crossings[crossings < life][::-1]
            if reached[life - 1] >= 0
            else crossings[crossings >= life]
        )
        if self.outlay <= 0 or not len(crossings):
            return None
        year = int(crossings[0])
        share = -before[year] / gain[year + 1]  # Of that year's cash, discounted as it comes.
        return year + (
            -math.log1p(-share * rate / (1 + rate)) / math.log1p(rate) if rate else float(share)
        )

    def table(self) -> dict[str, np.ndarray]:
        """The columns of cash_flows.csv."""
        net = self.net()
        cumulative = np.cumsum(discounted := self.discounted(net))
        totals = {"net": net, "discounted": discounted, "cumulative_discounted": cumulative}
        return {"year": _YEARS[: len(net)], **self.within(), **totals}


def equipment(units: Units, finance: Finance) -> CashFlows:
    """What owning these units costs."""
    basis = DEFAULT_CHARGE_RATE if finance.charge_rate is None else finance.charge_rate
    total = np.zeros((len(EQUIPMENT), len(_YEARS)))
    for size, unit in units:
        total += size * _one_unit(unit, finance.life_years, basis)
    return CashFlows(finance, dict(zip(EQUIPMENT, total, strict=True)))


def _one_unit(unit: Cost, project: int, basis: float) -> np.ndarray:
    """`basis` is the interest in an annual charge, and in the value of the years left in a unit."""
    outlay, upkeep, replacements, end_value = lines = np.zeros((len(EQUIPMENT), len(_YEARS)))
    price, life = unit.purchase_price, unit.life_years or project
    upkeep[1:] = -unit.upkeep_per_year
    if price is None:  # Its replacements are in the charge.
        outlay[0] = -unit.capital_per_year * annuity_factor(basis, project)
        return lines
    one_life = np.zeros(life)
    for year, share in {0: 1.0, **unit.replacements(life)}.items():
        one_life[year] = price * share
    outlay[0], replacements[1:] = -price, -np.resize(one_life, len(_YEARS))[1:]
    if left := -project % life:  # What those years would cost, less what is still to be paid.
        growth = (1.0 + basis) ** -np.arange(life)
        charge = one_life @ growth / annuity_factor(basis, life)
        end_value[project] = charge * annuity_factor(basis, left) - one_life[-left:] @ growth[:left]
    return lines


@dataclass(frozen=True)
class UnitCost:
    """One unit's cash flows as even yearly amounts, which the models minimise."""

    capital: float
    upkeep: float
    replacements: float
    end_value: float

    @property
    def per_year(self) -> float:
        """All of them."""
        return self.capital + self.upkeep + self.replacements - self.end_value


def unit_cost(unit: Cost, finance: Finance) -> UnitCost:
    """Without `finance.charge_rate`, an annual charge counts as given at any discount rate."""
    if finance.charge_rate is None:
        finance = finance.model_copy(update={"charge_rate": finance.discount_rate})
    flows = equipment([(1, unit)], finance)
    capital, replacements, end_value = (
        flows.per_year(n) for n in ("outlay", "replacements", "end_value")
    )
    return UnitCost(round(0.0 - capital, 7), unit.upkeep_per_year, 0.0 - replacements, end_value)
