"""Dispatch each year of a design's life with that year's equipment, rules and prices.

A year is dispatched at its own prices and with its subsidies, and its account is then drawn up at
the prices of year 0, which the cash flows escalate.
"""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import groupby
from typing import Any

import numpy as np
import pandas as pd

from h2hub.config.root import Config
from h2hub.errors import InfeasibleError
from h2hub.finance.ageing import Stacks
from h2hub.finance.appraisal import Year
from h2hub.finance.certification import Hours, matched_energy, rfnbo, us_45v
from h2hub.hub.calendar import period_of
from h2hub.hub.component import Design, Operation
from h2hub.optimize.executor import SERIAL, Executor
from h2hub.progress import progress
from h2hub.scenarios.set import ScenarioSet
from h2hub.studies.sizing.case import Case, Flows, expected
from h2hub.studies.sizing.checks.out_of_sample import unmet_limits, waived
from h2hub.studies.sizing.recourse import recourse_of

_GAP = 1e-7
_BLOCK_YEARS = 5
_SERIES = {"electricity": "price_per_mwh", "gas_sales": "gas_price_per_mmbtu"}
# The settings of the hub that each stream's price stands in.
_PRICES = {
    "hydrogen_purchases": ["hydrogen.purchase_price_per_kg"],
    "grid_charges": [
        *("grid.charge_per_mwh", "grid.hourly_charge_per_mwh", "grid.peak_charge_per_mw_month")
    ],
    "water": ["electrolyser.water_price_per_l"],
    "demand_response": ["demand_response.rate_per_mwh"],
    "carbon_credit": ["carbon.price_per_t"],
    "surplus_sales": ["hydrogen.surplus_price_per_kg"],
    "heat_sales": ["heat.price_per_mwh"],
    "other": ["blending.fee_per_mmbtu"],
}


@dataclass(frozen=True)
class Conditions:
    """What sets a year's dispatch apart from that of the new plant."""

    period: str
    """Of matching."""
    factors: tuple[tuple[str, float], ...]
    """On `energy_kwh_per_kg`, `battery_hours`, each profile, and the real price of each stream."""

    @classmethod
    def mean(cls, years: list["Conditions"], weights: Any = None) -> "Conditions":
        """Under the last year's rule of matching."""
        values = np.average([[x for _, x in year.factors] for year in years], 0, weights)
        return cls(
            years[-1].period, tuple(zip(dict(years[0].factors), values.tolist(), strict=True))
        )

    def most_worn(self, years: list["Conditions"]) -> "Conditions":
        """With the worst state that each unit has in any of these years."""
        factors = dict(self.factors)
        for name in factors:
            if name == "battery_hours" or name.endswith(("_per_mw", "_per_kg")):
                worst = max if name == "energy_kwh_per_kg" else min
                factors[name] = worst(dict(year.factors)[name] for year in years)
        return replace(self, factors=tuple(factors.items()))


def _with(section: Any, **values: Any) -> Any:
    return section.model_copy(update=values)


def _scaled(section: Any, key: str, factor: float) -> Any:
    """With the setting at a dotted key multiplied, if its component is there."""
    name, _, below = key.partition(".")
    if factor == 1 or (value := getattr(section, name)) is None:
        return section
    new = _scaled(value, below, factor) if below else np.multiply(value, factor).tolist()
    return _with(section, **{name: new})


def _series_scaled(scenarios: ScenarioSet, factors: Mapping[str, float]) -> ScenarioSet:
    each = np.array([factors.get(column, 1.0) for column in scenarios.columns])
    return (
        scenarios
        if (each == 1).all()
        else replace(scenarios, values=scenarios.values * each[:, None])
    )


@dataclass(frozen=True)
class Life:
    """A design under a configuration."""

    config: Config
    design: Design
    scale: Mapping[str, float] = field(default_factory=dict)
    """Further factors on those of `Conditions`, in every year."""
    caches: dict[Conditions, dict[Any, Any]] = field(default_factory=dict, repr=False)
    """The latest model's `Case.cache`. A year's LPs are too large to keep."""

    @property
    def years(self) -> range:
        """Of operation."""
        return range(1, self.config.finance.life_years + 1)

    def stacks(self) -> Stacks:
        """New ones."""
        return Stacks(self.config.hub.electrolyser, self.config.ageing, self.config.finance)

    def real_price(self, stream: str, year: int) -> float:
        """In a year of operation, as a multiple of that in year 0."""
        finance = self.config.finance
        growth = finance.growth(stream) / (1 + finance.inflation)
        return growth ** (finance.construction_years + year)

    def conditions(self, year: int, wear: float) -> Conditions:
        """Of a year of operation, in which the kWh per kg has risen by the share `wear`."""
        config, subsidy, rules = self.config, self.config.subsidy, self.config.certification

        def left(fade: float, unit: Any) -> float:
            age = (year - 1) % (getattr(unit, "life_years", None) or config.finance.life_years)
            return (1 - fade * config.ageing.enabled) ** age

        factors = {
            "energy_kwh_per_kg": 1 + wear,
            "battery_hours": left(config.ageing.battery_fade, config.hub.battery),
            **{
                f"{name}_per_mw": left(config.ageing.renewables_fade.get(name, 0), source)
                for name, source in config.renewables.items()
            },
            **{x: self.real_price(x, year) for x in (*_SERIES, *_PRICES, "matching_premium")},
            "subsidy": self.real_price("subsidy", year) * self.paid(year),
            "tax_credit": float(rules.scheme == "45v" and year <= subsidy.tax_credit.years),
        }
        period = config.matching.period if rules.scheme == "none" else rules.period(year)
        return Conditions(period, tuple((n, x * self.scale.get(n, 1)) for n, x in factors.items()))

    def paid(self, year: int) -> bool:
        """Whether the premium is."""
        return bool(self.config.subsidy.premium_per_kg) and year <= self.config.subsidy.years

    def aged(self, scenarios: ScenarioSet, conditions: Conditions) -> Case:
        """The year's equipment and rule of matching, at the prices of year 0."""
        config, factors = self.config, dict(conditions.factors)
        key, hub, matching = "energy_kwh_per_kg", config.hub, config.matching
        points = [_scaled(x, key, factors[key]) for x in hub.electrolyser.part_load]
        unit = _with(_scaled(hub.electrolyser, key, factors[key]), part_load=points)
        hub = _scaled(_with(hub, electrolyser=unit), "battery.hours", factors["battery_hours"])
        if matching.period != "none":
            matching = _with(matching, period=conditions.period)
        elif config.renewables and self._support(conditions)[1] > 0:
            matching = _with(matching, period=conditions.period, min_share=0)
        case = Case.of(config, _series_scaled(scenarios, factors))
        return replace(case, hub=hub, matching=matching)

    def _support(self, conditions: Conditions) -> tuple[float, float]:
        """What a kg earns before tax, and how much more if it is matched."""
        config, factors = self.config, dict(conditions.factors)
        premium = config.subsidy.premium_per_kg * factors["subsidy"]
        if config.certification.scheme == "none":
            return premium, 0
        credit = factors["tax_credit"] * config.subsidy.tax_credit.cash_share
        mwh = config.hub.electrolyser.energy_kwh_per_kg * factors["energy_kwh_per_kg"] / 1000

        def earned(matched: float) -> float:
            one = self._certified(Hours(*np.array([[1], [mwh], [matched], [0]])), np.zeros(1, int))
            untaxed = credit * one.get("credit_earned", 0) / (1 - config.finance.tax_rate)
            return float(premium * one["certified_kg"] + untaxed)

        return earned(0), earned(mwh) - earned(0)

    def priced(self, aged: Case, conditions: Conditions) -> Case:
        """As the operator sees the year."""
        factors, hub, matching = dict(conditions.factors), aged.hub, aged.matching
        for stream, keys in _PRICES.items():
            for key in keys:
                hub = _scaled(hub, key, factors[stream])
        on_all, on_matched = self._support(conditions)
        if matching.period != "none":
            if matching.min_share == 1:
                on_all, on_matched = on_all + on_matched, 0
            premium = matching.premium_per_kg * factors["matching_premium"] + on_matched
            matching = _with(matching, premium_per_kg=premium)
        if on_all:  # Water is the model's one cost per kg made.
            unit = hub.electrolyser
            net = unit.water_l_per_kg * unit.water_price_per_l - on_all
            hub = _with(hub, electrolyser=_with(unit, water_l_per_kg=1, water_price_per_l=net))
        scenarios = _series_scaled(aged.scenarios, {c: factors[s] for s, c in _SERIES.items()})
        if conditions not in self.caches:
            self.caches.clear()
        cache = self.caches.setdefault(conditions, {})
        return replace(aged, scenarios=scenarios, hub=hub, matching=matching, cache=cache)

    def accounts(
        self, scenarios: ScenarioSet, conditions: Conditions, executor: Executor = SERIAL
    ) -> pd.DataFrame:
        """A row for each scenario. An annual limit that the plant can no longer meet is waived."""
        aged, design = self.aged(scenarios, conditions), self.design
        case = self.priced(aged, conditions)
        case.check_needs(design)
        recourse, vector = recourse_of(case, executor).at(design), case.vector(design)
        found = recourse.price(vector, _GAP)
        if (failing := np.isinf(found.cost)).any():
            allowance = waived(unmet_limits(case, design, executor))
            recourse = recourse_of(case, executor, allowance).at(design)
            if np.isinf((found := recourse.price(vector, _GAP)).cost).any():
                raise InfeasibleError("The design cannot run in some year of its life.")
        more = []

        def schedules() -> Iterator[Flows]:
            for s in range(len(scenarios)):
                flows = recourse.flows(vector, found, s)
                sums = self._sums(aged.operation(design, s, flows), conditions)
                more.append({name: aged.to_year * x for name, x in sums.items()})
                yield flows

        table = aged.accounts(design, schedules())
        table["limit_waived"] = np.broadcast_to(failing, len(table)).astype(float)
        return pd.concat([table, pd.DataFrame(more)], axis=1)

    def _sums(self, year: Operation, conditions: Conditions) -> dict[str, float]:
        """The stacks' hours, and what the scheme makes of the schedule."""
        config, made, energy = self.config, year["made_kg"], year["energy_mwh"]
        load = energy / (year["capacity_mw"] or np.inf)
        sums = {
            "operating_hours": np.sum(load > 1e-6 if config.ageing.hours == "running" else load)
        }
        if config.certification.scheme == "none":
            return sums
        period: Any = conditions.period
        zero, periods = np.zeros(len(made)), period_of(period, year["hour"], len(made))
        stored = year.get("charge_mwh", zero) - year.get("discharge_mwh", zero)
        price = year["price_per_mwh"] * dict(conditions.factors)["electricity"]  # As dispatched.
        exempt = ~config.matching.timed(price)
        matched = matched_energy(energy, year.get("supply_mwh", zero), stored, periods, exempt)
        delivery = np.sum(year.get("delivery_mwh", 0)) * made / (made.sum() or 1)
        auxiliary = (year["compression_mwh"] + delivery) * config.hub.grid.connected
        return sums | self._certified(Hours(made, energy, matched, auxiliary), periods, period)

    def _certified(self, hours: Hours, periods: np.ndarray, period: str = "") -> dict[str, float]:
        rules = self.config.certification
        if rules.scheme == "rfnbo":
            return rfnbo(hours, periods, rules)
        return us_45v(hours, period == "hour", rules, self.config.subsidy.tax_credit)

    def with_support(self, account: Any, year: int) -> dict[str, Any]:
        """The premium and the credit that an account earns in a year of operation."""
        subsidy, credit = self.config.subsidy, self.config.subsidy.tax_credit
        kg, earned = (
            account.get("certified_kg", account["made_kg"]),
            account.get("credit_earned", 0),
        )
        return {
            "subsidy": kg * subsidy.premium_per_kg * self.paid(year),
            "tax_credit": 0 * kg + earned * credit.cash_share * (year <= credit.years),
        }

    def run(self, scenarios: ScenarioSet, executor: Executor = SERIAL) -> pd.DataFrame:
        """Every scenario in every year. The stacks wear by the scenarios' mean hours."""
        known: dict[Conditions, pd.DataFrame] = {}

        def dispatched(year: int, wear: float) -> pd.DataFrame:
            if (conditions := self.conditions(year, wear)) not in known:
                known[conditions] = self.accounts(scenarios, conditions, executor)
            return known[conditions]

        def mean_hours(table: pd.DataFrame) -> float:
            return float(scenarios.probability @ table["operating_hours"])

        stacks, hours, tables = self.stacks(), mean_hours(dispatched(1, 0)), []
        for year in progress(self.years, "Years of the life", len(self.years)):
            table = dispatched(year, wear := stacks.wear(hours))
            stacks.run(hours := mean_hours(table))
            tables.append(table.assign(energy_rise=wear, **self.with_support(table, year)))
        stacked = pd.concat(tables, keys=self.years, names=["year", None])
        return stacked.reset_index("year").fillna(0)

    def outlook(self, scenarios: ScenarioSet, executor: Executor = SERIAL) -> list[Conditions]:
        """Of each year, if the stacks always ran as when new."""
        stacks, hours, found = self.stacks(), 0.0, []
        if stacks.rise:
            new = self.accounts(scenarios, self.conditions(1, 0), executor)
            hours = expected(new)["operating_hours"]
        for year in self.years:
            found.append(self.conditions(year, stacks.wear(hours)))
            stacks.run(hours)
        return found

    def roughly(self, scenarios: ScenarioSet, executor: Executor = SERIAL) -> Year:
        """The expected account by year, with a few years under the same rules dispatched as one."""
        outlook, rows = dict(zip(self.years, self.outlook(scenarios, executor), strict=True)), []

        def rules(year: int) -> tuple[Any, ...]:
            return outlook[year].period, self.paid(year), dict(outlook[year].factors)["tax_credit"]

        for _, group in groupby(self.years, rules):
            years = list(group)
            alike = len({outlook[year] for year in years}) == 1
            for block in np.array_split(years, 1 if alike else -(-len(years) // _BLOCK_YEARS)):
                mean = outlook[years[0]] if alike else Conditions.mean([outlook[y] for y in block])
                account = expected(self.accounts(scenarios, mean, executor))
                rows += [account | self.with_support(account, year) for year in block]
        return stacked_years(rows)


def stacked_years(accounts: Iterable[Any]) -> Year:
    """Accounts, of one life or of many, as arrays with the years along the last axis."""
    given = list(accounts)
    names = dict.fromkeys(name for account in given for name in account)
    return {n: np.stack([x.get(n, 0 * x["cost"]) for x in given], axis=-1) for n in names}
