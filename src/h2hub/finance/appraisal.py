"""What a hub is worth to its owner, and what it must be paid."""

from typing import Any

from h2hub.config.finance import Finance, Premium
from h2hub.finance.equipment import annuity_factor
from h2hub.finance.metrics import Sale, irr, npv, payback_years, premium_prices
from h2hub.hub.accounts import gross_cost, levelised_cost
from h2hub.hub.hub import Hub


def net_revenue(year: dict[str, float]) -> float:
    """The yearly cash flow: all but the capital charge."""
    return year["capital"] - year["cost"]


def present_outlay(year: dict[str, float], finance: Finance) -> float:
    """CAPEX: the present value of the capital charges."""
    return year["capital"] * annuity_factor(finance.discount_rate, finance.life_years)


def sales_of(year: dict[str, float], hub: Hub) -> dict[str, Sale]:
    """The three streams whose prices can carry a premium."""
    return {
        "hydrogen_price_per_kg": Sale(hub.hydrogen.sale_price_per_kg, year["demand_kg"]),
        "demand_response_rate_per_mwh": Sale(
            hub.demand_response.rate_per_mwh, year["net_curtailed_mwh"]
        ),
        "carbon_price_per_t": Sale(hub.carbon.price_per_t, year["co2_offset_t"]),
    }


def premium_rows(appraisal: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each capital basis and target life."""
    return [
        {"capital_basis": basis, **target}
        for basis, figures in appraisal["bases"].items()
        for target in figures["premium"]
    ]


def appraise(
    year: dict[str, float], hub: Hub, finance: Finance, premium: Premium
) -> dict[str, Any]:
    """From the expected year's account. The chosen capital basis leads; both are under `bases`."""
    outlays = {
        "present_value": present_outlay(year, finance),
        "sum_of_charges": year["capital"] * finance.life_years,
    }
    sales, revenue = sales_of(year, hub), net_revenue(year)
    bases = {
        basis: _on_basis(outlay, revenue, sales, finance, premium)
        for basis, outlay in outlays.items()
    }
    figures = {
        "levelised_cost_per_kg": levelised_cost(year),
        "break_even_price_per_kg": gross_cost(year) / year["demand_kg"]
        if year["demand_kg"]
        else None,
    }
    why = {
        "levelised_cost_per_kg": "The hub makes no hydrogen.",
        "break_even_price_per_kg": "Vehicles take no hydrogen.",
    }
    leading = bases[premium.capital_basis]
    return {
        "capital_basis": premium.capital_basis,
        "net_revenue_per_year": revenue,
        **figures,
        **leading,
        "reasons": leading["reasons"] | {k: why[k] for k, v in figures.items() if v is None},
        "bases": bases,
    }


def _on_basis(
    outlay: float, revenue: float, sales: dict[str, Sale], finance: Finance, premium: Premium
) -> dict[str, Any]:
    rate = finance.discount_rate
    figures = {
        "outlay": outlay,
        "npv": npv(outlay, revenue, rate, finance.life_years),
        "irr": irr(outlay, revenue, finance.life_years),
        "payback_years": payback_years(outlay, revenue, rate),
    }
    why = {
        "irr": "There is no outlay, or no net revenue.",
        "payback_years": "Never: net revenue does not exceed the interest on the outlay.",
    }
    targets = []
    for years in premium.target_years:
        shortfall = outlay / annuity_factor(rate, years) - revenue
        prices = premium_prices(sales, shortfall, {str(k): v for k, v in premium.fixed.items()})
        target: dict[str, Any] = {"years": years, "shortfall_per_year": shortfall}
        if prices is None:
            target |= dict.fromkeys([*sales, "npv_at_premium"])
            target["reason"] = "No stream whose price is free has a positive volume."
        else:
            gain = sum((prices[name] - sale.price) * sale.volume for name, sale in sales.items())
            target |= {**prices, "npv_at_premium": npv(outlay, revenue + gain, rate, years)}
        targets.append(target)
    reasons = {name: why[name] for name, value in figures.items() if value is None}
    return {**figures, "premium": targets, "reasons": reasons}
