"""The defaults that decide a hub's answer, for saying beside it."""

from collections.abc import Iterator, Mapping

from h2hub.config.load import walk
from h2hub.config.presets import MONEY
from h2hub.config.root import Config
from h2hub.report.blocks import Run

_NOUNS = {"electrolyser": "a module", "tank": "a tank", "compressor": "a compressor"}


def unset(run: Run, rules: Mapping[str, str], prices: Mapping[str, str]) -> Iterator[str]:
    """Sentences on those of the hub's main settings, and of these, that the user left alone.

    Each mapping has a phrase for a key. `prices` are in the preset's money.
    """
    config, hub = run.config, run.config.hub
    money = {}
    for key, part in walk(hub, "hub"):
        if noun := _NOUNS.get(key.removeprefix("hub.")):
            cost = dict(part)
            if cost["purchase_price"] is None:
                money[f"{key}.capital_per_year"] = (
                    f"{cost['capital_per_year']:,.0f} a year for {noun}"
                )
            else:
                money[f"{key}.purchase_price"] = f"{cost['purchase_price']:,.0f} for {noun}"
    by_mw = {f"renewables.{name}": source for name, source in config.renewables.items()}
    for key, unit in (by_mw | {"hub.battery": hub.battery}).items():
        if unit and (price := unit.purchase_price_per_mw) is not None:
            money[f"{key}.purchase_price_per_mw"] = (
                f"{price:,.0f} for a MW of {key.partition('.')[2]}"
            )
    money["hub.grid.charge_per_mwh"] = f"a grid charge of {hub.grid.charge_per_mwh:g} per MWh"
    others = {
        "hub.electrolyser.energy_kwh_per_kg": f"{hub.electrolyser.energy_kwh_per_kg:g} kWh per kg",
        "finance.discount_rate": f"{100 * config.finance.discount_rate:g} % interest",
        "finance.life_years": f"{config.finance.life_years} years",
    }
    left = {
        key: text
        for key, text in {**rules, **prices, **money, **others}.items()
        if key not in run.given
    }
    if left:
        listed = "; ".join(f"{text} ({key})" for key, text in left.items())
        yield f"You did not set these, so they are those of the preset {config.preset}: {listed}."
    yield from wrong_money(config)


def contracts(
    run: Run, called: bool, rules: dict[str, str]
) -> tuple[dict[str, str], dict[str, str]]:
    """`rules` with those of the pipeline and the grid, and the prices that go with them."""
    config, hub, prices = run.config, run.config.hub, {}
    if share := hub.blending.max_mole_fraction:
        rules["hub.blending.max_mole_fraction"] = (
            f"a pipeline that takes {100 * share:g} % hydrogen"
        )
    made = run.json("scenarios/all.json") if "scenarios/all.json" in run else {}
    constant = not config.grid_co2.path and (
        made.get("source") != "file" or "grid_co2_kg_per_mwh" in made["configured"]
    )
    if config.grid_co2.kg_per_mwh and constant:
        rules["grid_co2.kg_per_mwh"] = f"{config.grid_co2.kg_per_mwh:g} kg of CO2 per MWh"
    if called and (rate := hub.demand_response.rate_per_mwh):
        prices["hub.demand_response.rate_per_mwh"] = f"demand response at {rate:g} per MWh"
    if price := hub.carbon.price_per_t:
        prices["hub.carbon.price_per_t"] = f"a carbon credit of {price:g} per t"
    return rules, prices


def wrong_money(config: Config) -> Iterator[str]:
    """The warning for a preset's prices in another currency."""
    currency, year = MONEY[config.preset]
    if config.currency != currency:
        yield (
            f"Costs and tariffs that you did not set are {year} {currency} figures, read as "
            f"{config.currency} without conversion."
        )
