"""What the chosen design is worth: alone, and against building nothing and buying the hydrogen."""

from typing import Any

import pandas as pd

from h2hub.finance.appraisal import (
    Year,
    appraise,
    cash_flows,
    cost_before_sales,
    premium_rows,
    worth,
)
from h2hub.finance.cash_flows import EQUIPMENT, CashFlows
from h2hub.hub.accounts import equipment_cost
from h2hub.hub.hub import Hub
from h2hub.job import Job
from h2hub.studies.sizing.case import owned_by

# No market asks so many times the cost of making hydrogen, and the price that it sells at.
_PENALTY = 5


def finance(job: Job) -> None:
    """The step that appraises the expected year, and writes its cash flows."""
    config, operated = job.config, job.read("operation")
    year, design = operated["expected_year"], job.read("solution")["design"]
    owned, bare = (owned_by(config, sizes) for sizes in (design, dict.fromkeys(design, 0)))
    flows, buying = cash_flows(year, owned), cash_flows(operated["buying_year"], bare)
    above = flows - (buying if any(design.values()) else flows)
    figures = appraise(year, owned, config.hub, config.premium)
    delivered = _delivered(year, owned, config.hub, figures["levelised_cost_per_kg"])
    figures["reasons"] |= delivered.pop("reasons")

    warnings = []
    if abs(apart := equipment_cost(year) + owned.per_year(*EQUIPMENT)) > 1e-3 * year["capital"]:
        rate = config.finance.discount_rate
        warnings.append(
            f"The design was chosen with each annual charge as given, but the outlay takes them to "
            f"hold 8 % interest, so the finance figures differ from the yearly ones by "
            f"{abs(apart):,.0f} a year. Set finance.charge_rate to the rate that they hold (0.08 "
            f"for the defaults) to size at {100 * rate:g} % too."
        )
    table = flows.table() | {
        "net_if_buying": flows.net() - above.net(),
        "above_buying": above.net(),
    }
    job.write_table("cash_flows", pd.DataFrame(table))
    job.write_table("premium", pd.DataFrame(premium_rows(figures)))
    summary = {"currency": config.currency, "above_buying": worth(above), **delivered, **figures}
    job.write("summary", summary | {"warnings": warnings})


def _delivered(year: Year, owned: CashFlows, hub: Hub, levelised: float | None) -> dict[str, Any]:
    """A penalty is no money that is paid, and the demand that it stands for is not delivered."""
    hydrogen, demand = hub.hydrogen, year["demand_kg"]
    if (penalty := hydrogen.purchase_is_penalty) is None:
        usual = max(hydrogen.sale_price_per_kg, levelised or 0)
        penalty = levelised is not None and hydrogen.purchase_price_per_kg > _PENALTY * usual
    kg = demand - penalty * year["bought_kg"]
    debit = (year["co2_offset_t"] - year["co2_credited_t"]) * hub.carbon.price_per_t
    cost = cost_before_sales(year, owned) - penalty * (year["hydrogen_purchases"] + debit)
    some = kg > 1e-9 * demand
    return {
        "purchase_is_penalty": penalty,
        "buying_is_an_alternative": not penalty and hydrogen.max_bought_share == 1,
        "cost_per_kg_delivered": cost / kg if some else None,
        "bought_share": year["bought_kg"] / demand if demand else 0.0,
        "reasons": {} if some else {"cost_per_kg_delivered": "No hydrogen is delivered."},
    }
