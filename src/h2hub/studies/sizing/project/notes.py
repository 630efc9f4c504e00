"""What the settings of the plant's life may do that their user does not expect."""

from collections.abc import Callable, Iterator

from h2hub.config.root import Config
from h2hub.errors import InputError
from h2hub.job import Job


def about_settings(config: Config) -> Iterator[str]:
    """The notes that need no result."""
    finance, rules, sources = config.finance, config.certification, config.renewables.values()
    # An owned farm's price per MWh is its variable O&M.
    contracts = any(
        x.price_per_mwh and not (x.capital_per_mw_year or x.purchase_price_per_mw) for x in sources
    )
    for stream, name, used in (
        ("subsidy", "The premium", config.subsidy.premium_per_kg),
        ("power_contracts", "The price of contracted power", contracts),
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


def check_life(job: Job, route: Callable[[], str]) -> Iterator[str]:
    """The notes of `h2hub check`. `route` tells how the plant's years are solved."""
    config, made = job.config, job.read("sizing")
    yield from about_settings(config)
    if not config.lives.count:
        return
    drawn = config.scenarios.source == "generated"
    require_spread(config, several="no_risk" not in made if drawn else made["scenarios"] > 1)
    if config.scenarios.source != "file" and route() != "kernel":
        yield (
            f"lives.count asks for {config.lives.count * config.finance.life_years:,} years, and "
            "each year of this plant takes seconds of LPs. Begin with a count of 20."
        )
