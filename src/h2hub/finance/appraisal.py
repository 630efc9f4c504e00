"""What a hub is worth to its owner, and what it must be paid."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

from h2hub.config.finance import DEFAULT_CHARGE_RATE, Premium
from h2hub.finance.cash_flows import EQUIPMENT, CashFlows, annuity_factor
from h2hub.hub.accounts import equipment_cost
from h2hub.hub.hub import Hub

Year = Mapping[str, float]
"""A year's account."""
_WHY = {
    "irr": "There is no outlay, or no one rate at which the cash repays it.",
    "payback_years": "Never: the operating cash does not repay the outlay with interest.",
    "levelised_cost_per_kg": "The hub makes no hydrogen.",
    "break_even_price_per_kg": "No hydrogen is asked for.",
}


@dataclass(frozen=True)
class Sale:
    """A stream whose price can move. Its volume is net of anything clawed back."""

    price: float
    volume: float


def premium_prices(
    sales: Mapping[str, Sale], shortfall: float, fixed: Mapping[str, float]
) -> dict[str, float] | None:
    """Prices that raise yearly revenue by `shortfall`, split by the streams' shares of revenue.

    Only a stream with a positive volume can carry a share. None if there is no such stream.
    """
    prices = {name: fixed.get(name, sale.price) for name, sale in sales.items()}
    shortfall -= sum((prices[name] - sale.price) * sale.volume for name, sale in sales.items())
    free = {name: sale for name, sale in sales.items() if name not in fixed and sale.volume > 0}
    if not free:
        return None
    revenue = sum(sale.price * sale.volume for sale in free.values())
    for place, (name, sale) in enumerate(free.items()):  # Without any revenue, the first has all.
        share = sale.price * sale.volume / revenue if revenue else float(place == 0)
        prices[name] += share * shortfall / sale.volume
    return prices


def cash_flows(year: Year, owned: CashFlows) -> CashFlows:
    """The equipment's cash flows, with this year's operation in every year."""
    operating = year["cost"] + year["revenue"] - equipment_cost(year)
    return owned.with_yearly(operating_cost=-operating, revenue=year["revenue"])


def levelised_cost(year: Year, owned: CashFlows) -> float | None:
    """Equipment, power and water per kg made (Mukherjee et al. 2017b, equation 6)."""
    cost = year["production_cost"] - equipment_cost(year) - owned.per_year(*EQUIPMENT)
    return cost / year["made_kg"] if year["made_kg"] else None


def cost_before_sales(year: Year, owned: CashFlows) -> float:
    """What the hydrogen's customers must pay in a year for an NPV of zero."""
    flows = cash_flows(year, owned)
    return year["vehicle_sales"] - flows.per_year(*flows.lines)


def worth(flows: CashFlows) -> dict[str, Any]:
    """NPV, IRR and discounted payback, with the reason for any that does not exist."""
    figures = {"npv": flows.npv(), "irr": flows.irr(), "payback_years": flows.payback_years()}
    why = _WHY if flows.outlay > 0 else dict.fromkeys(figures, "There is no outlay.")
    return {
        "outlay": flows.outlay,
        "end_value": float(flows.lines["end_value"].sum()),
        "npv_without_end_value": flows.npv(flows.finance.life_years),
        **figures,
        "reasons": {k: why[k] for k, v in figures.items() if v is None},
    }


def sales_of(year: Year, hub: Hub) -> dict[str, Sale]:
    """The three streams whose prices can carry a premium."""
    return {
        "hydrogen_price_per_kg": Sale(hub.hydrogen.sale_price_per_kg, year["demand_kg"]),
        "demand_response_rate_per_mwh": Sale(
            hub.demand_response.rate_per_mwh, year["net_curtailed_mwh"]
        ),
        "carbon_price_per_t": Sale(hub.carbon.price_per_t, year["co2_credited_t"]),
    }


def premium_rows(appraisal: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each capital basis and target life."""
    return [
        {"capital_basis": basis, **target}
        for basis, figures in appraisal["bases"].items()
        for target in figures["premium"]
    ]


def appraise(year: Year, owned: CashFlows, hub: Hub, premium: Premium) -> dict[str, Any]:
    """From the expected year's account. The chosen capital basis leads; both are under `bases`."""
    flows, finance = cash_flows(year, owned), owned.finance
    rate = DEFAULT_CHARGE_RATE if finance.charge_rate is None else finance.charge_rate
    summed = flows.lines["outlay"] * finance.life_years / annuity_factor(rate, finance.life_years)
    on = {
        "present_value": flows,
        "sum_of_charges": replace(flows, lines={**flows.lines, "outlay": summed}),
    }
    bases: dict[str, Any] = {
        name: worth(x) | {"premium": _targets(x, sales_of(year, hub), premium)}
        for name, x in on.items()
    }
    demand, leading = year["demand_kg"], bases[premium.capital_basis]
    figures = {
        "levelised_cost_per_kg": levelised_cost(year, owned),
        "break_even_price_per_kg": cost_before_sales(year, owned) / demand if demand else None,
    }
    return {
        "capital_basis": premium.capital_basis,
        "net_revenue_per_year": flows.per_year("revenue", "operating_cost", "upkeep"),
        **figures,
        **leading,
        "reasons": leading["reasons"] | {k: _WHY[k] for k, v in figures.items() if v is None},
        "bases": bases,
    }


def _targets(flows: CashFlows, sales: dict[str, Sale], premium: Premium) -> list[dict[str, Any]]:
    targets = []
    for years in premium.target_years:
        shortfall = -flows.npv(years) / annuity_factor(flows.finance.discount_rate, years)
        prices = premium_prices(sales, shortfall, {str(k): v for k, v in premium.fixed.items()})
        target: dict[str, Any] = {"years": years, "shortfall_per_year": shortfall}
        if prices is None:
            target |= dict.fromkeys([*sales, "npv_at_premium"])
            target["reason"] = "No stream whose price is free has a positive volume."
        else:
            gain = sum((prices[name] - sale.price) * sale.volume for name, sale in sales.items())
            target |= {**prices, "npv_at_premium": flows.with_yearly(premium=gain).npv(years)}
        targets.append(target)
    return targets
