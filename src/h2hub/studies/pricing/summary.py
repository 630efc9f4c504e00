"""The pricing study's finance, from its accounts."""

from itertools import product
from typing import Any

import pandas as pd

from h2hub.finance.appraisal import (
    Year,
    appraise,
    cash_flows,
    on_each_basis,
    premium_rows,
    repriced,
    sales_of,
)
from h2hub.finance.cash_flows import CashFlows, equipment
from h2hub.hub.hub import Hub
from h2hub.job import Job
from h2hub.studies.pricing.config import units_of

_NO_DEMAND = "Vehicles take no hydrogen."
_FROM_THE_ACCOUNT = ("capacity_factor", "blended_kg", "bought_kg", "co2_offset_t")
_TRADE_FACTORS = (0, 1, 2, 4, 8)


def summary(job: Job) -> None:
    """Write each mechanism's finance, the premium prices, and the trade between them."""
    config, operated = job.config, job.read("operation")
    owned = equipment(units_of(config.hub, config.pricing), config.finance)

    def paid(result: dict[str, Any]) -> Hub:
        price = {"sale_price_per_kg": result["hydrogen_price_per_kg"] or 0.0}
        hydrogen = config.hub.hydrogen.model_copy(update=price)
        return config.hub.model_copy(update={"hydrogen": hydrogen})

    def appraised(result: dict[str, Any]) -> dict[str, Any]:
        year = result["account"]
        figures = appraise(year, owned, paid(result), config.premium)
        if result["hydrogen_price_per_kg"] is None:
            figures["reasons"]["hydrogen_price_per_kg"] = _NO_DEMAND
        # The grid's CO2 for blended hydrogen is in the offset already.
        vehicles_grid_t = year["co2_from_grid_t"] - year["blended_grid_co2_t"]
        reformer_t = year["bought_kg"] * config.hub.carbon.reformer_co2_kg_per_kg / 1000
        petrol_t = year["demand_kg"] * config.pricing.petrol_co2_kg_per_kg / 1000
        return {
            **{key: value for key, value in result.items() if key != "account"},
            **{key: year[key] for key in _FROM_THE_ACCOUNT},
            "vehicles_co2_avoided_t": petrol_t - vehicles_grid_t - reformer_t,
            **figures,
        }

    results = {name: appraised(result) for name, result in operated["mechanisms"].items()}
    lead, leading = config.pricing.mechanism, results[config.pricing.mechanism]
    rows = [{"mechanism": name, **row} for name in results for row in premium_rows(results[name])]
    job.write_table("premium", pd.DataFrame(rows))
    tables = (
        pd.DataFrame({"mechanism": name, **cash_flows(result["account"], owned).table()})
        for name, result in operated["mechanisms"].items()
    )
    job.write_table("cash_flows", pd.concat(tables))
    by_year = [
        {
            "year": year,
            "base_price_per_kg": result["hydrogen_price_per_kg"],
            "status": result["status"],
            **row,
        }
        for year, result in job.read("years")["years"].items()
        for row in premium_rows(appraised(result))
    ]
    job.write_table("by_year", pd.DataFrame(by_year))
    year, hub = operated["mechanisms"][lead]["account"], paid(operated["mechanisms"][lead])
    sales, premium = sales_of(year, hub), config.premium
    flows = on_each_basis(cash_flows(year, owned))[premium.capital_basis]
    job.write_table("trade", trade(flows, year, hub, premium.target_years))

    unknown = [key for key, value in operated.items() if value is None]
    content = {
        **operated,
        "currency": config.currency,
        "mechanisms": results,
        "mechanism": lead,
        "capital_basis": config.premium.capital_basis,
        "base_prices": {name: sale.price for name, sale in sales.items()},
        "premium": leading["premium"],
        "reasons": dict.fromkeys(unknown, _NO_DEMAND),
    }
    job.write("summary", content)


def trade(flows: CashFlows, year: Year, hub: Hub, targets: list[int]) -> pd.DataFrame:
    """The hydrogen price that makes NPV zero at other rates and carbon prices, schedule held."""
    sales = sales_of(year, hub)
    (hydrogen, response, carbon), others = sales.values(), list(sales)[1:]
    rows = []
    for years, a, b in product(targets if hydrogen.volume else [], _TRADE_FACTORS, _TRADE_FACTORS):
        prices = dict(zip(others, (a * response.price, b * carbon.price), strict=True))
        more = repriced(flows, year, hub, prices).price_for(
            hydrogen.volume, "hydrogen_sales", years
        )
        rows.append((years, *prices.values(), hydrogen.price + more))
    columns = ["years", *others, "hydrogen_price_per_kg"]
    return pd.DataFrame(rows, columns=columns, dtype=float).drop_duplicates()
