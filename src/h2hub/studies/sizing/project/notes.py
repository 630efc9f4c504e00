"""What the settings of the plant's life may do that their user does not expect."""

from collections.abc import Callable, Iterator

from h2hub.config.project import has_contracts, wants_neighbours, years_differ
from h2hub.config.root import Config
from h2hub.errors import InputError
from h2hub.hub.calendar import HOURS_PER_YEAR
from h2hub.job import Job

_LP_SECONDS = 7
# In kg of CO2 per MWh. Sweden's factor is 15, and no grid's in kg per kWh reaches this.
_CLEANEST_GRID = 2


def about_settings(config: Config) -> Iterator[str]:
    """The notes that need no result."""
    finance, rules = config.finance, config.certification
    if rules.scheme != "none" and 0 < (grid := rules.grid_co2_kg_per_mwh or 0) < _CLEANEST_GRID:
        yield (
            f"certification.grid_co2_kg_per_mwh is {grid:g}, at which all grid power passes. If "
            f"that is in kg per kWh, write {1000 * grid:g}."
        )
    for stream, name, used in (
        ("subsidy", "The premium", config.subsidy.premium_per_kg),
        ("power_contracts", "The price of contracted power", has_contracts(config)),
    ):
        if used and finance.inflation and stream not in finance.escalation:
            yield (
                f"{name} is taken to rise with inflation. If it does not, set "
                f"finance.escalation.{stream}: fixed."
            )
    timed = config.ageing.applies and config.ageing.stack_life_hours
    if timed and config.hub.electrolyser.purchase_price is None:
        yield (
            "An annual charge holds the stacks, so ageing.stack_life_hours restores their "
            "efficiency at no further cost. Give hub.electrolyser.purchase_price to pay for each."
        )
    hourly = sum(rules.period(year + 1) == "hour" for year in range(finance.life_years))
    if rules.scheme != "none" and hourly and config.matching.period in ("month", "year"):
        yield (
            f"The plant is sized for matching by the {config.matching.period}, but {hourly} of its "
            f"{finance.life_years} years are matched by the hour. Set matching.period: hour to "
            "size for those."
        )


def require_spread(config: Config, *, several: bool) -> None:
    """Raises InputError if lives could not differ, as there are not `several` years to draw on."""
    if several:
        return
    if config.scenarios.source == "file":
        raise InputError(
            "lives.count: one scenario gives no distribution. Add scenarios to the table."
        )
    if config.scenarios.price_spread_per_mwh is None:
        raise InputError(
            "lives.count: one year of prices cannot tell how years differ. Give two years or more, "
            "or set scenarios.price_spread_per_mwh."
        )


def lp_years(config: Config, table: int = 0, hours: int = HOURS_PER_YEAR) -> float:
    """The most years of LPs that the lives take: generated, or from a `table` of so many scenarios.

    Raises InputError if that would be hours.
    """
    lives, life = config.lives, config.finance.life_years
    years: float = lives.count * life
    if table:
        distinct = table ** (2 if lives.price_levels == "persistent" else 1)
        years = min(distinct * (life if years_differ(config) else 1), years)
        years *= hours / HOURS_PER_YEAR
    if years > lives.max_lp_years:
        raise InputError(
            f"lives.count: these lives need {years:,.0f} years of LPs, since the dispatch kernel "
            f"does not cover this plant. At about {_LP_SECONDS} s each, that is "
            f"{years * _LP_SECONDS / 3600:,.1f} hours of one core. Lower lives.count, or raise "
            f"lives.max_lp_years ({lives.max_lp_years:,}) to go ahead."
        )
    return years


def check_life(job: Job, route: Callable[[], str]) -> Iterator[str]:
    """The notes of `h2hub check`. `route` tells how the plant's years are solved."""
    config, made = job.config, job.read("sizing")
    yield from about_settings(config)
    slow = (config.lives.count or years_differ(config)) and route() != "kernel"
    if slow and years_differ(config):
        life = config.finance.life_years
        others = (
            f" Other designs take up to {2 * life} more and two more sizings; "
            "sensitivity.neighbours: false skips them."
        )
        yield (
            f"Each year of this plant is an LP of some seconds, and its life takes up to {life} "
            f"for each scenario (reduction.keep).{others * wants_neighbours(config)}"
        )
    if not config.lives.count:
        return
    drawn = config.scenarios.source == "generated"
    require_spread(config, several="no_risk" not in made if drawn else made["scenarios"] > 1)
    if slow:
        table = (made["scenarios"], made["hours"]) if config.scenarios.source == "file" else ()
        years = lp_years(config, *table)
        yield f"The lives take {years:,.0f} years of LPs, at about {_LP_SECONDS} s each."
