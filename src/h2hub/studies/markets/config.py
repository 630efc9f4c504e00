"""The markets study. "Paper" is Najafi et al. (2023)."""

import re
from datetime import date
from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Section, Whole
from h2hub.config.files import FilePath, SeriesFile, Text
from h2hub.config.series import check_source
from h2hub.config.solver import ProgressiveHedging
from h2hub.studies.markets import units

Date = Annotated[date, Field(ge=date(1950, 1, 1), le=date(2200, 1, 1))]
SERIES = ("day_ahead_prices", "real_time_prices", "electricity_load", "heat_load", "gas_prices")


class Load(SeriesFile):
    """The electricity load."""

    path: FilePath | None = None
    """Your forecast, in MW. Unset: an assumed daily shape."""
    peak_mw: NonNegative = 4
    """The peak of the assumed shape. Assumed."""
    error_share: Fraction = 0.05
    """Standard deviation of a slot's load, as a share of the forecast. Assumed."""
    error_hours: NonNegative = 0
    """How long an error lasts: its correlation falls to 1/e in this time. With 0, the paper's,
    slots are independent and a day's total hardly errs."""


class HeatLoad(Load):
    """The heat load."""

    peak_mw: NonNegative = 3
    """The peak of the assumed shape. Assumed."""


class Gas(SeriesFile):
    """The price of gas."""

    path: FilePath | None = None
    """The price of gas, day-ahead and in real time alike. Unset: the constant."""
    price_per_mwh: Number = 20
    """The constant. Assumed."""


class Vehicles(Section):
    """The vehicles that fill up in a day."""

    count: Whole = Field(default=100, ge=0, le=100_000)
    """Fills a day. Paper."""
    tank_kg: Positive = 4
    """Each vehicle leaves with this much. Paper."""
    share_left: tuple[Fraction, Fraction] = (0.1, 0.5)
    """Least and most of its tank that a vehicle arrives with, evenly spread. Assumed."""
    arrivals_by_hour: list[NonNegative] = Field(
        default=[1, 1, 1, 1, 2, 4, 7, 9, 8, 6, 4, 3, 3, 3, 4, 6, 8, 9, 7, 5, 3, 2, 2, 1],
        min_length=24,
        max_length=24,
    )
    """Relative weights of the 24 clock hours. Assumed."""

    @model_validator(mode="after")
    def _possible(self) -> Self:
        if self.share_left[0] > self.share_left[1]:
            raise ValueError("share_left is [least, most]")
        if not any(self.arrivals_by_hour):
            raise ValueError("arrivals_by_hour is all zero; for no vehicles set count: 0")
        return self


class Penalties(Section):
    """The prices of what is unserved or dumped."""

    unserved_per_mwh: Positive = 10_000
    """For electricity or heat load that is not met. Assumed."""
    unserved_per_kg: Positive = 30
    """For hydrogen that vehicles do not get. Assumed."""
    dumped_heat_per_mwh: Positive = 20
    """For heat that is thrown away. Assumed."""


class Regulation(Section):
    """The regulation price, and how far it may move."""

    history_days: Whole = Field(default=7, ge=0, le=366)
    """Estimate the regulation price from so many days, the last of them two days before the
    day. 0: `real_time_prices` holds your own forecast for the day."""
    estimate: Literal["mean", "shrunk"] = "mean"
    """Expect each clock hour's `mean` spread over the day-ahead price, or only the part of it that
    those days show to be predictable (`shrunk`)."""
    balanced: bool = False
    """Take no view of the regulation price, and buy a day ahead what the hub is likely to use."""
    deviation_share: NonNegative | None = None
    """How far a slot's price may move, as a share of its expected size. Unset: estimated."""
    budget_hours: NonNegative = 6
    """The schedule holds up against so many hours' worth of slots moving in full. Assumed."""
    compare_budgets_hours: list[NonNegative] = Field(default=[2, 24], max_length=100)
    """Further budgets to cost. 0 and `budget_hours` always are."""
    adversary: Literal["on_average", "each_scenario"] | None = None
    """Prices move against the expected regulation (`on_average`, the paper's), or against that
    of `each_scenario`, which is more cautious. Unset: `on_average`, but not for method `ph`."""

    @model_validator(mode="after")
    def _can_estimate(self) -> Self:
        if self.history_days == 1:
            raise ValueError("history_days is 0, or at least 2")
        if self.history_days == 0 and self.deviation_share is None:
            raise ValueError("history_days 0 leaves nothing to estimate from; set deviation_share")
        return self


class DemandScenarios(Section):
    """How many scenarios of demand are drawn and kept."""

    draws: Whole = Field(default=5, ge=1, le=8)
    """Of each of arrivals, tank levels, electricity error and heat error: 5 make 625. Paper."""
    keep: Whole = Field(default=10, ge=1, le=1000)
    """Scenarios left by the reduction. Paper."""


class Hedging(ProgressiveHedging):
    """The settings of method `ph`."""

    rho: Positive = 1
    """Weight of the proximal term on 1 MW, as a share of the day's mean price."""


class MarketsBacktest(Section):
    """The days on which the schedules are tested."""

    enabled: bool = False
    """Schedule each day of a period and settle it at the real-time prices that occurred."""
    first_day: Date | None = None
    """Unset: the first day that the series allow; for the sample, six days before `last_day`."""
    last_day: Date | None = None
    """Unset: the last day that the series allow; for the sample, `day`."""


class Markets(Section):
    """The markets study: its day, series and hub."""

    day: Date | None = None
    """The local day to schedule, such as 2019-02-14. Unset: the last with day-ahead prices."""
    day_ahead_prices: SeriesFile = SeriesFile()
    """Without a path: the synthetic sample. The top-level `prices` are never used here."""
    real_time_prices: SeriesFile = SeriesFile()
    """The price of regulation energy, in any step."""
    gas_prices: Gas = Gas()
    electricity_load: Load = Load()
    heat_load: HeatLoad = HeatLoad()
    vehicles: Vehicles = Vehicles()
    electrolysers: dict[Text, units.Electrolyser] = Field(
        default={"electrolyser": units.Electrolyser()}
    )
    """By name. For each kind of unit, yours replace the one default; `{}` for none."""
    tanks: dict[Text, units.Tank] = Field(default={"tank": units.Tank()})
    """By name. Any tank serves the vehicles and the fuel cells."""
    fuel_cells: dict[Text, units.FuelCell] = Field(default={"fuel_cell": units.FuelCell()})
    """By name."""
    power_to_methane: dict[Text, units.PowerToMethane] = Field(
        default={"methanation": units.PowerToMethane()}
    )
    """By name, each with its gas store."""
    boilers: dict[Text, units.Boiler] = Field(default={"boiler": units.Boiler()})
    """By name."""
    chp: dict[Text, units.Chp] = Field(default={"chp": units.Chp()})
    """Combined heat and power units, by name."""
    connection: units.Connection = units.Connection()
    penalties: Penalties = Penalties()
    slot_minutes: Literal[5, 10, 15] = 10
    """The step of regulation. Paper."""
    stores_return: Literal["each_hour", "end_of_day"] = "each_hour"
    """When stores must be back at their day-ahead level. The paper's is `each_hour`, which can turn
    vehicles away beside a full tank."""
    regulation: Regulation = Regulation()
    scenarios: DemandScenarios = DemandScenarios()
    method: Literal["ef", "ph"] = "ef"
    """The extensive form (`ef`) or progressive hedging (`ph`)."""
    ph: Hedging = Hedging()
    backtest: MarketsBacktest = MarketsBacktest()

    @property
    def kinds(self) -> dict[str, dict[str, units.Unit]]:
        """The fields that hold units by name."""
        return {key: value for key, value in self if isinstance(value, dict)}

    @property
    def adversary(self) -> str:
        """The adversary that is set, or the method's default."""
        default = "each_scenario" if self.method == "ph" else "on_average"
        return self.regulation.adversary or default

    @property
    def sample(self) -> bool:
        """Whether the prices are synthetic."""
        return not self.day_ahead_prices.path

    @model_validator(mode="after")
    def _wired(self) -> Self:
        kind_of: dict[str, str] = {}
        flows = []
        for kind, named in self.kinds.items():
            for name, unit in named.items():
                if not re.fullmatch(r"\w[\w-]{0,39}", name):
                    raise ValueError(f"{kind}: name {name!r} with up to 40 letters, digits, - or _")
                if kind_of.setdefault(name, kind) != kind:
                    raise ValueError(f"{name} is under {kind_of[name]} and {kind}; rename one")
                stores = {*self.tanks, name} if unit.store() else set(self.tanks)
                flows += [(kind, name, flow, set(flow.fills) - stores) for flow in unit.flows(name)]
        tanks = f"choose from {', '.join(self.tanks)}" if self.tanks else "add it"
        for kind, name, flow, lost in flows:
            if lost:
                raise ValueError(
                    f"{kind}.{name}.tank is {min(lost)}, which is not under tanks; {tanks}"
                )
            if flow.burns_hydrogen and not any(f.most("hydrogen") > 0 for _, _, f, _ in flows):
                raise ValueError(
                    f"{kind}.{name} has no tank to draw from; add one under tanks, or set "
                    f"{kind}: {{}}"
                )
        return self

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for key in SERIES:
            series = getattr(self, key)
            try:
                check_source(series, "file" if series.path else None, SeriesFile)
            except ValueError as error:
                raise ValueError(f"{key}.{error}") from None
            for other in ("peak_mw", "price_per_mwh"):
                field = type(series).model_fields.get(other)
                if series.path and field and getattr(series, other) != field.default:
                    raise ValueError(f"{key} has both path and {other}; drop one")
        if bool(self.day_ahead_prices.path) != bool(self.real_time_prices.path):
            raise ValueError("give both day_ahead_prices.path and real_time_prices.path")
        if self.method == "ph" and self.adversary == "on_average":
            raise ValueError(
                "method ph cannot do regulation.adversary: on_average, which ties the scenarios "
                "together; use method ef, or adversary: each_scenario"
            )
        first, last = self.backtest.first_day, self.backtest.last_day
        if first and last and first > last:
            raise ValueError("backtest.first_day is after backtest.last_day")
        if (first or last) and not self.backtest.enabled:
            raise ValueError("backtest has days but is off; set backtest.enabled, or drop them")
        if self.backtest.enabled and self.regulation.history_days == 0:
            raise ValueError(
                "a backtest with regulation.history_days 0 would know the prices that it is "
                "settled at; set history_days to 2 or more"
            )
        return self
