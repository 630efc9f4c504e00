"""Dated cash flows, and the figures drawn from them. Cash falls at each year's end.

Lines are kept at the prices of year 0, by year of operation. `within` dates them: it adds the years
of construction, escalation, inflation, grants and tax. A line may have a row for each life.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from h2hub.config.finance import DEFAULT_CHARGE_RATE, Cost, Finance
from h2hub.finance.streams import COSTS, PRODUCTION, REVENUES, SUPPORT, stream_of
from h2hub.finance.tax import depreciation, tax_on

Units = Iterable[tuple[float, Cost]]
"""Equipment: how much of each kind, and what one unit of it costs."""
# A payback is sought this far, as if the hub ran on and were renewed.
HORIZON = 1000
EQUIPMENT = ("outlay", "upkeep", "replacements", "end_value")
_NOT_PROFIT = ("outlay", "grant", "replacements", "tax_credit", "tax")


def annuity_factor(rate: float, years: int) -> float:
    """Present value of 1 at the end of each year."""
    return -math.expm1(-years * math.log1p(rate)) / rate if rate else float(years)


def rates_of_return(cash: np.ndarray) -> list[float]:
    """Every rate above -100 % at which the NPV is zero, the lowest first."""
    roots = np.roots(np.where(np.abs(cash) > 1e-12 * np.abs(cash).max(), cash, 0)[::-1])
    factors = roots[(np.abs(roots.imag) < 1e-9) & (roots.real > 0)].real
    return sorted((1 / factors - 1).tolist())


def zero_of(value: Callable[[np.ndarray], Any]) -> Any:
    """Where each of some NPVs is zero, as a function of a price; NaN if the price has no effect.

    Tax makes them piecewise linear and concave, so secants end on the root after a few steps.
    """
    before, price = np.zeros(()), np.ones(())
    was, now = value(before), value(price)
    idle = np.equal(was, now)
    for _ in range(50):
        step = now * (price - before) / np.where(now == was, np.inf, now - was)
        before, was, price = price, now, price - step
        if (np.abs(step) <= 1e-11 * (1 + np.abs(price))).all():
            break
        now = value(np.asarray(price))
    return np.where(idle, np.nan, price)[()]


@dataclass(frozen=True)
class CashFlows:
    """Lines by year from 0, with income positive. None depends on the discount rate."""

    finance: Finance
    lines: Mapping[str, np.ndarray]
    against: "CashFlows | None" = None
    """An alternative, whose cash after its own tax is taken off."""

    def with_yearly(self, **amounts: Any) -> "CashFlows":
        """With these amounts added to their lines: one for every year, or one for each year from
        the first. The last one given goes on, unless it is support for a term."""
        lines, horizon = dict(self.lines), len(self.lines["outlay"]) - 1
        for name, amount in amounts.items():
            given = np.atleast_1d(amount)[..., :horizon]
            line = np.zeros((*given.shape[:-1], horizon + 1))
            line[..., 1:] = 0 if name in SUPPORT else given[..., -1:]
            line[..., 1 : given.shape[-1] + 1] = given
            lines[name] = line + lines.get(name, 0)
        return replace(self, lines=lines)

    def scaled(self, names: Iterable[str], factor: float) -> "CashFlows":
        """With these lines multiplied."""
        changed = {name: self.lines[name] * factor for name in names if name in self.lines}
        return replace(self, lines={**self.lines, **changed})

    def under(self, **settings: Any) -> "CashFlows":
        """The same lines with other settings of `finance`."""
        return replace(self, finance=self.finance.model_copy(update=settings))

    def __sub__(self, other: "CashFlows") -> "CashFlows":
        return replace(self, against=other)

    def _real(self, name: str) -> float:
        own = float(self.lines[name].sum())
        return own - self.against._real(name) if self.against else own

    @property
    def outlay(self) -> float:
        """CAPEX before grants, in the money of year 0."""
        return 0.0 - self._real("outlay")

    @property
    def end_value(self) -> float:
        """At the prices of year 0."""
        return self._real("end_value")

    def within(self, years: int | None = None) -> dict[str, np.ndarray]:
        """The project's lines in nominal money, or those of so many years of operation without an
        end value. Nothing is replaced at the very end."""
        finance, last = self.finance, years or self.finance.life_years
        built = finance.construction_years
        dates, lines = np.arange(built + last + 1), {}
        for name, line in self.lines.items():
            dated = np.zeros((*line.shape[:-1], len(dates)))
            dated[..., built + 1 :] = line[..., 1 : last + 1]
            dated[..., : built or 1] = line[..., :1] / (built or 1)
            lines[name] = dated * finance.growth(stream_of(name)) ** dates + 0.0
        lines["replacements"][-1] = 0
        lines["end_value"] *= years is None
        if finance.grant or finance.grant_share:
            share = finance.grant_share + finance.grant / (-self.lines["outlay"][0] or np.inf)
            lines["grant"] = 0.0 - min(share, 1) * lines["outlay"]
        if finance.tax_rate:
            lines["tax"] = 0.0 - tax_on(self.profit(lines), finance)
        for name, line in self.against.within(years).items() if self.against else ():
            lines[name] = lines.get(name, 0) - line
        return lines

    def depreciation(self, lines: Mapping[str, np.ndarray]) -> np.ndarray:
        """Of dated lines. A grant lowers what is written off, which starts with operation."""
        paid = -lines["replacements"]
        paid[self.finance.construction_years] -= np.sum(lines["outlay"] + lines.get("grant", 0))
        return depreciation(paid, self.finance)

    def profit(self, lines: Mapping[str, np.ndarray]) -> np.ndarray:
        """What dated lines give to be taxed, before interest and earlier losses."""
        earned = sum(line for name, line in lines.items() if name not in _NOT_PROFIT)
        return earned - self.depreciation(lines)

    def net(self, years: int | None = None) -> np.ndarray:
        """The sum of the lines that `within` gives."""
        return np.asarray(sum(self.within(years).values()))

    def discounted(self, amounts: np.ndarray) -> np.ndarray:
        """Nominal amounts by year from 0, at their present values."""
        return amounts * (1.0 + self.finance.nominal_rate) ** -np.arange(amounts.shape[-1])

    def real(self, amounts: np.ndarray) -> np.ndarray:
        """Nominal amounts by year from 0, in the money of year 0."""
        return amounts * (1.0 + self.finance.inflation) ** -np.arange(amounts.shape[-1])

    def npv(self, years: int | None = None) -> Any:
        """After tax. Of the project, or of so many years without an end value."""
        return self.discounted(self.net(years)).sum(axis=-1)

    def per_year(self, *names: str) -> float:
        """The even real amount in each year of operation that is worth as much as these lines."""
        rate, lines = self.finance.discount_rate, self.within()
        present = sum(self.discounted(lines[name]).sum() for name in names if name in lines)
        present *= (1 + rate) ** self.finance.construction_years
        return float(present / annuity_factor(rate, self.finance.life_years))

    def price_for(self, volume: Any, stream: str = "level", years: int | None = None) -> Any:
        """The price in year 0 for `volume` a year that brings the NPV to zero. It follows its
        stream's escalation: `level` stays level in real money, and `fixed` in nominal money."""
        return zero_of(lambda p: self.with_yearly(**{stream: p[..., None] * volume}).npv(years))

    def irr(self) -> float | None:
        """Real. None without an outlay, or unless exactly one rate makes the NPV zero."""
        rates = rates_of_return(self.real(self.net()))
        return rates[0] if self.outlay > 0 and len(rates) == 1 else None

    def payback_years(self) -> float | None:
        """When discounted operating cash has repaid the outlay and the replacements for good, from
        year 0. It may lie beyond the project's life. None if it never comes, or has no outlay."""
        finance, lines = self.finance, self.within(len(self.lines["outlay"]) - 1)
        rate, life = finance.discount_rate, finance.construction_years + finance.life_years
        renewed = self.discounted(lines.pop("replacements"))
        gain = self.discounted(np.asarray(sum(lines.values())))
        after = np.cumsum(gain + renewed)
        before, reached = after[:-1], after[:-1] + gain[1:]
        crossings = np.flatnonzero((before < 0) & (reached >= 0))
        crossings = (
            crossings[crossings < life][::-1]
            if reached[life - 1] >= 0
            else crossings[crossings >= life]
        )
        if self.outlay <= 0 or not len(crossings):
            return 0.0 if self.outlay > 0 and (before[:life] >= 0).all() else None
        year = int(crossings[0])
        share = -before[year] / gain[year + 1]  # Of that year's cash, discounted as it comes.
        return year + (
            -math.log1p(-share * rate / (1 + rate)) / math.log1p(rate) if rate else float(share)
        )

    def table(self) -> dict[str, np.ndarray]:
        """The columns of cash_flows.csv."""
        lines, net = self.within(), self.net()
        written = {"depreciation": self.depreciation(lines)} if self.finance.tax_rate else {}
        columns = {"year": np.arange(len(net)), **{name: lines.pop(name) for name in EQUIPMENT}}
        for total, names in (("operating_cost", PRODUCTION | COSTS), ("revenue", REVENUES)):
            columns[total] = sum((lines.pop(x) for x in names if x in lines), np.zeros(len(net)))
        cumulative = np.cumsum(discounted := self.discounted(net))
        totals = {"net": net, "discounted": discounted, "cumulative_discounted": cumulative}
        real = {"net_real": self.real(net)} if self.finance.inflation else {}
        return columns | lines | totals | real | written


def equipment(units: Units, finance: Finance) -> CashFlows:
    """What owning these units costs."""
    total = np.zeros((len(EQUIPMENT), HORIZON + 1))
    for size, unit in units:
        total += size * one_unit(unit, finance)
    return CashFlows(finance, dict(zip(EQUIPMENT, total, strict=True)))


def one_unit(unit: Cost, finance: Finance, parts: np.ndarray | None = None) -> np.ndarray:
    """The lines of EQUIPMENT. `parts` gives what is renewed in each year from 0, as a share of the
    price, in place of the unit's own calendar."""
    # The interest in an annual charge, and in the value of the years left in a unit.
    basis = DEFAULT_CHARGE_RATE if finance.charge_rate is None else finance.charge_rate
    outlay, upkeep, replacements, end_value = lines = np.zeros((len(EQUIPMENT), HORIZON + 1))
    project = finance.life_years
    price, life = unit.purchase_price, unit.life_years or project
    upkeep[1:] = -unit.upkeep_per_year
    if price is None:  # Its replacements are in the charge.
        outlay[0] = -unit.capital_per_year * annuity_factor(basis, project)
        return lines
    if parts is None:
        calendar = unit.replacements(life)
        parts = np.resize([calendar.get(year, 0.0) for year in range(life)], HORIZON + 1)
    spent = price * parts
    spent[::life] = price
    outlay[0], replacements[1:] = -price, -spent[1:]
    if left := -project % life:  # What those years would cost, less what is still to be paid.
        one_life, growth = spent[project + left - life :][:life], (1.0 + basis) ** -np.arange(life)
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
    """What a unit must earn before tax: its capital counts construction, a grant's share, and the
    tax on its return. Without `finance.charge_rate`, an annual charge counts as given at any
    discount rate."""
    rate = finance.discount_rate if finance.charge_rate is None else finance.charge_rate
    linear = {"charge_rate": rate, "escalation": {}, "grant": 0, "tax_losses": "offset"}
    flows = equipment([(1, unit)], finance.model_copy(update=linear))
    capital = flows.per_year("outlay", "grant")
    if tax := finance.tax_rate:
        capital += (flows.per_year("tax") + tax * flows.per_year("grant", *EQUIPMENT)) / (1 - tax)
    replacements, end_value = flows.per_year("replacements"), flows.per_year("end_value")
    return UnitCost(round(0.0 - capital, 7), unit.upkeep_per_year, 0.0 - replacements, end_value)
