"""The life of the plant that sizing chose: its loan, ageing, certification and subsidies."""

from itertools import pairwise
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from h2hub.config.base import Fraction, NonNegative, Number, Positive, Section, Whole

Fade = Annotated[Number, Field(ge=0, le=0.2)]
CalendarYear = Annotated[Whole, Field(ge=1990, le=2200)]


def _changed(section: Section) -> list[str]:
    """By value, so that a saved configuration with every key loads again."""
    return [key for key, value in section if value != type(section).model_fields[key].default]


class Debt(Section):
    """A loan, drawn with the outlay and repaid from the first year of operation."""

    share: Fraction = 0
    """Of the outlay less grants. A `sculpted` loan is smaller if the cash cannot carry it."""
    rate: Fraction | None = None
    """Nominal interest. A loan needs it."""
    term_years: Whole | None = Field(default=None, ge=1, le=100)
    """Years of repayment. Unset: `finance.life_years`."""
    repayment: Literal["annuity", "sculpted"] = "annuity"
    """An `annuity`, or `sculpted` to each year's expected cash."""
    cover_ratio: Number = Field(default=1.3, ge=1, le=10)
    """The debt service cover that the lender asks for. Assumed."""
    equity_return: Fraction | None = None
    """The nominal IRR that the owners ask for; `lives` gives the price that meets it."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.share and self.rate is None:
            raise ValueError("a loan needs its nominal interest; give rate, such as 0.06")
        if (
            not self.share
            and set(_changed(self)) - {"share"}
            and "share" not in self.model_fields_set
        ):
            raise ValueError("give share, the part of the outlay that is borrowed, such as 0.6")
        return self


class Ageing(Section):
    """How the equipment wears."""

    enabled: bool = True
    """Under a 2025 preset it is off until a key here is given; the stack's figures are then the
    preset's."""
    energy_rise_per_1000_hours: Number = Field(default=0, ge=0, le=0.02)
    """Growth of the electrolysers' kWh per kg, as a share of a new stack's."""
    stack_life_hours: Number | None = Field(default=None, ge=1000, le=1e6)
    """Operating hours between stack replacements. Unset: `hub.electrolyser.stack_life_years`."""
    hours: Literal["full_load", "running"] = "full_load"
    """What wears a stack: `full_load` hours, as when modules take turns, or every hour in which
    any is `running`."""
    renewables_fade: dict[str, Fade] = Field(default={})
    """By the names under `renewables`: the share of its output that a source loses each year."""
    battery_fade: Fade = 0
    """The share of its energy capacity that the battery loses each year."""

    @property
    def applies(self) -> bool:
        """Whether anything ages."""
        stack = self.energy_rise_per_1000_hours or self.stack_life_hours
        return self.enabled and bool(stack or self.battery_fade or self.renewables_fade)


class Certification(Section):
    """The [rules](../docs/certification.md) by which hydrogen counts as renewable or clean."""

    scheme: Literal["none", "rfnbo", "45v"] = "none"
    """The EU's `rfnbo`, or the US credit of section `45v`."""
    first_year: CalendarYear | None = None
    """The calendar year in which operation starts. A scheme needs it."""
    grid_co2_kg_per_mwh: Number | None = Field(default=None, ge=0, le=2000)
    """The scheme's factor for grid power that is not matched: g per kWh, or 3.6 x g per MJ. A
    scheme needs it."""
    hourly_from_year: CalendarYear = 2030
    """The first year of hourly matching."""
    period_before: Literal["month", "year"] | None = None
    """The matching period until then. Unset: `month` for `rfnbo`, and `year` for `45v`."""
    other_co2_kg_per_kg: NonNegative = 0
    """Emissions beyond those of power, such as transport's."""
    max_co2_kg_per_kg: Positive = 3.384
    """The threshold of `rfnbo`: 28.2 g per MJ."""
    grid_renewable_share: Fraction = 0
    """For `rfnbo`: the country's share, in which unmatched power counts as renewable."""

    @model_validator(mode="after")
    def _whole(self) -> Self:
        if self.scheme == "none" and _changed(self) and "scheme" not in self.model_fields_set:
            raise ValueError("give scheme: rfnbo or 45v")
        for key in ("first_year", "grid_co2_kg_per_mwh") if self.scheme != "none" else ():
            if getattr(self, key) is None:
                raise ValueError(f"scheme {self.scheme} needs {key}")
        for key in {"max_co2_kg_per_kg", "grid_renewable_share"} & {*_changed(self)}:
            if self.scheme == "45v":
                raise ValueError(f"{key} is a rule of rfnbo; 45v goes by subsidy.tax_credit.tiers")
        return self

    def period(self, year: int) -> str:
        """The matching period in a year of operation, from 1."""
        if (self.first_year or 0) + year > self.hourly_from_year:
            return "hour"
        return self.period_before or ("month" if self.scheme == "rfnbo" else "year")


class TaxCredit(Section):
    """The credit that goes with `certification.scheme: 45v`."""

    base_per_kg: NonNegative = 0.6
    """The top tier in 2022 USD, without the wage rules."""
    inflation_factor: Positive = 1.0611
    """From 2022 to the money of year 0. This is the factor for 2025."""
    wage_multiplier: NonNegative = 5
    """5 where the wage and apprenticeship rules are met, and otherwise 1."""
    tiers: list[tuple[Positive, Fraction]] = Field(
        default=[(0.45, 1), (1.5, 0.334), (2.5, 0.25), (4, 0.2)], min_length=1, max_length=20
    )
    """The kg of CO2 per kg below which each share of the credit is paid. The last is inclusive."""
    by: Literal["year", "hour"] = "year"
    """One tier for the `year`, or one for each `hour` in the years when that is allowed and pays
    more."""
    years: Whole = Field(default=10, ge=0, le=100)
    """From the start of operation."""
    cash_share: Fraction = 1
    """What the credit fetches when it is sold or paid out, as a share of its face value."""
    construction_begins: CalendarYear | None = None
    """Unset: `certification.first_year` less `finance.construction_years`."""
    begin_before_year: CalendarYear = 2028
    """Construction must begin before this year."""

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if any(a[0] >= b[0] or a[1] < b[1] for a, b in pairwise(self.tiers)):
            raise ValueError("tiers are [kg of CO2 per kg, share], from the cleanest down")
        return self


class Subsidy(Section):
    """Support per kg, for a term."""

    premium_per_kg: NonNegative = 0
    """On the hydrogen that `certification.scheme` accepts, or without one on all that is made. It
    is taxed, and follows inflation unless `finance.escalation` has `subsidy: fixed`."""
    years: Whole = Field(default=10, ge=1, le=100)
    """The premium's term, from the start of operation."""
    tax_credit: TaxCredit = TaxCredit()


class Lives(Section):
    """The distribution over whole lives."""

    count: Whole = Field(default=0, ge=0, le=10_000)
    """Lives to run, each a sequence of fresh years."""
    price_levels: Literal["redrawn", "persistent"] = "redrawn"
    """Whether the mean power price is `redrawn` each year, or is `persistent` through a life."""
    max_lp_years: Whole = Field(default=400, ge=1)
    """A plant on the route `lp`, as with a battery, takes seconds for each year. Lives that need
    more years than this are refused."""

    @model_validator(mode="after")
    def _enough(self) -> Self:
        if 0 < self.count < 10 or (_changed(self) and "count" not in self.model_fields_set):
            raise ValueError("a P90 needs a count of at least 10, such as 1000")
        return self


class Sensitivity(Section):
    """What moves the cost per kg, and the design."""

    share: Number = Field(default=0.2, gt=0, lt=1)
    """How far the tornado moves each price, cost and rate, up and down."""
    dispatch: bool = False
    """Also move the kWh per kg and each source's output, which takes dispatches."""
    dispatch_share: Number = Field(default=0.05, gt=0, lt=0.5)
    """How far it moves those."""
    neighbours: bool = True
    """Where the NPV counts more than sizing does, find what other designs are worth."""


SECTIONS = Debt, Ageing, Certification, Subsidy, Lives, Sensitivity


def dispatched_sections(config: Any) -> list[str]:
    """Those of sizing that are set, and that change the years of the life."""
    used = {
        "ageing": config.ageing.applies,
        "certification": config.certification.scheme != "none",
        "subsidy": config.subsidy.premium_per_kg,
    }
    return [name for name in used if used[name]]


def has_contracts(config: Any) -> bool:
    """Whether any source is paid by the MWh. An owned farm's price per MWh is its variable O&M."""
    return any(
        x.price_per_mwh and not (x.capital_per_mw_year or x.purchase_price_per_mw)
        for x in config.renewables.values()
    )


def years_differ(config: Any) -> bool:
    """Whether each year of the life needs a dispatch of its own."""
    return bool(dispatched_sections(config) or config.finance.escalation)


def wants_neighbours(config: Any) -> bool:
    """Whether the NPV counts what sizing does not, and other designs are to be compared."""
    losses = config.finance.tax_rate and config.finance.tax_losses == "carried_forward"
    return config.sensitivity.neighbours and bool(losses or years_differ(config))


def check_project(config: Any) -> None:
    """Raises ValueError for settings that contradict another section."""
    finance, credit = config.finance, config.subsidy.tax_credit
    if (config.debt.term_years or 0) > finance.life_years:
        raise ValueError(
            f"debt.term_years ({config.debt.term_years}) outlives the project; shorten it, or "
            f"raise finance.life_years ({finance.life_years})"
        )
    for name in config.ageing.renewables_fade:
        if name not in config.renewables:
            raise ValueError(f"ageing.renewables_fade.{name}: renewables has no such source")
    if config.ageing.battery_fade and config.hub.battery is None:
        raise ValueError("ageing.battery_fade: there is no hub.battery")
    rules = config.certification
    if config.reduction.weeks and rules.scheme != "none" and rules.period(1) == "month":
        raise ValueError("certification goes by months, which reduction.weeks cuts up; drop that")
    if rules.scheme != "45v":
        if keys := _changed(credit):
            raise ValueError(f"subsidy.tax_credit.{keys[0]} needs certification.scheme: 45v")
        return
    if config.currency != "USD" and "base_per_kg" not in _changed(credit):
        raise ValueError(
            f"the credit of 45v is in USD: set subsidy.tax_credit.base_per_kg in {config.currency}"
        )
    if config.matching.exempt_below_per_mwh is not None:
        raise ValueError("45v exempts no cheap hours; drop matching.exempt_below_per_mwh")
    first = rules.first_year
    begins = credit.construction_begins or first - finance.construction_years
    if begins > first:
        raise ValueError("subsidy.tax_credit.construction_begins is after certification.first_year")
    if credit.years and begins >= credit.begin_before_year:
        raise ValueError(
            f"45v pays only where construction begins before {credit.begin_before_year}, and here "
            f"it begins in {begins}. Set subsidy.tax_credit.construction_begins or "
            "finance.construction_years, or subsidy.tax_credit.years: 0 for no credit"
        )
