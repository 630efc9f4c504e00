"""What a hub is worth to its owner, and what it must be paid."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from h2hub.config.finance import DEFAULT_CHARGE_RATE, Finance, Premium
from h2hub.finance.cash_flows import CashFlows, annuity_factor, rates_of_return, zero_of
from h2hub.finance.streams import COSTS, PRODUCTION, REVENUES, SUPPORT
from h2hub.finance.totals import equipment_cost
from h2hub.hub.hub import Hub

Year = Mapping[str, Any]
"""An account: each figure a number for every year, or an array by year of operation."""
_WHY = {
    "payback_years": "Never: the operating cash does not repay the outlay with interest.",
    "levelised_cost_per_kg": "The hub makes no hydrogen.",
    "levelised_cost_per_kg_nominal": "The hub makes no hydrogen.",
    "break_even_price_per_kg": "No hydrogen is asked for.",
}
# For each price that can carry a premium: its stream, and its volume in the accounts.
_SOLD = {
    "hydrogen_price_per_kg": ("hydrogen_sales", "demand_kg"),
    "demand_response_rate_per_mwh": ("demand_response", "net_curtailed_mwh"),
    "carbon_price_per_t": ("carbon_credit", "co2_credited_t"),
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
    """The equipment's cash flows with this operation. Lines of no known stream are `other`."""
    # A contract's price and the market's, which it is settled against, escalate apart.
    market = year.get("contract_settlement", 0) - year.get("contract_payments", 0)
    year = {**year, "contract_market_value": market}
    kinds = (
        (PRODUCTION, -1, year["production_cost"] - equipment_cost(year)),
        (COSTS, -1, year["cost"] + year["revenue"] - year["production_cost"]),
        (REVENUES, 1, year["revenue"]),
    )
    noise = 1e-10 * (np.abs(year["cost"]) + np.abs(year["revenue"]) + equipment_cost(year))
    lines = {name: year.get(name, 0) for name in SUPPORT}
    for (*names, other), sign, total in kinds:
        lines |= {name: sign * year.get(name, 0) for name in names}
        rest = sign * total - sum(lines[name] for name in names)
        lines[other] = np.where(np.abs(rest) > noise, rest, 0)
    return owned.with_yearly(**{name: line for name, line in lines.items() if np.any(line)})


def production(year: Year, owned: CashFlows) -> CashFlows:
    """Equipment, power and water."""
    return cash_flows(year, owned).scaled([*COSTS, *REVENUES, *SUPPORT], 0)


def known(value: Any) -> float | None:
    """None for a figure that does not exist."""
    return float(value) if np.isfinite(value) else None


def levelised_cost(year: Year, owned: CashFlows, stream: str = "level") -> float | None:
    """The price per kg made that pays for `production` and its tax (Mukherjee et al. 2017b,
    equation 6). Real, or nominal for the stream `fixed`."""
    return known(production(year, owned).price_for(year["made_kg"], stream))


def break_even_price(year: Year, owned: CashFlows) -> float | None:
    """What the hydrogen's customers must pay per kg in year 0 for an NPV of zero."""
    unsold = cash_flows(year, owned).scaled(["vehicle_sales"], 0)
    return known(unsold.price_for(year["demand_kg"], "hydrogen_sales"))


def returns(real_cash: np.ndarray, finance: Finance) -> dict[str, Any]:
    """The real and the nominal IRR, or why there is none."""
    rates = rates_of_return(real_cash)
    nominal = [rate + finance.inflation * (1 + rate) for rate in rates]
    if len(rates) == 1:
        return {"irr": rates[0], "irr_nominal": nominal[0], "reasons": {}}
    why = "There is no rate at which the cash repays the outlay."
    if rates:
        listed = " and ".join(f"{100 * rate:z,.1f} %" for rate in rates)
        why = f"Several real rates make the NPV zero, {listed}, so go by the NPV."
    return {"irr": None, "irr_nominal": None, "reasons": {"irr": why, "irr_nominal": why}}


def worth(flows: CashFlows) -> dict[str, Any]:
    """NPV, IRR and discounted payback, with the reason for any that does not exist."""
    figures = returns(flows.real(flows.net()), flows.finance)
    why = _WHY | figures.pop("reasons")
    figures["payback_years"] = flows.payback_years()
    if flows.outlay <= 0:
        figures, why = dict.fromkeys(figures), dict.fromkeys(figures, "There is no outlay.")
    return {
        "outlay": flows.outlay,
        "end_value": flows.end_value,
        "npv_without_end_value": float(flows.npv(flows.finance.life_years)),
        "npv": float(flows.npv()),
        **figures,
        "reasons": {k: why[k] for k, v in figures.items() if v is None},
    }


def sales_of(year: Year, hub: Hub) -> dict[str, Sale]:
    """The three streams whose prices can carry a premium, with their mean volumes."""
    prices = (
        hub.hydrogen.sale_price_per_kg,
        hub.demand_response.rate_per_mwh,
        hub.carbon.price_per_t,
    )
    return {
        name: Sale(price, float(np.mean(year[volume])))
        for (name, (_, volume)), price in zip(_SOLD.items(), prices, strict=True)
    }


def repriced(flows: CashFlows, year: Year, hub: Hub, prices: Mapping[str, float]) -> CashFlows:
    """With other prices for those three streams, and the schedule held."""
    now = sales_of(year, hub)
    return flows.with_yearly(
        **{_SOLD[n][0]: (price - now[n].price) * year[_SOLD[n][1]] for n, price in prices.items()}
    )


def premium_rows(appraisal: dict[str, Any]) -> list[dict[str, Any]]:
    """A row for each capital basis and target life."""
    return [
        {"capital_basis": basis, **target}
        for basis, figures in appraisal["bases"].items()
        for target in figures["premium"]
    ]


def on_each_basis(flows: CashFlows) -> dict[str, CashFlows]:
    """By the values of `premium.capital_basis`."""
    finance = flows.finance
    rate = DEFAULT_CHARGE_RATE if finance.charge_rate is None else finance.charge_rate
    summed = finance.life_years / annuity_factor(rate, finance.life_years)
    return {"present_value": flows, "sum_of_charges": flows.scaled(["outlay"], summed)}


def appraise(year: Year, owned: CashFlows, hub: Hub, premium: Premium) -> dict[str, Any]:
    """From the expected account. The chosen capital basis leads; both are under `bases`."""
    flows, fixed = cash_flows(year, owned), {str(k): v for k, v in premium.fixed.items()}
    bases: dict[str, Any] = {
        name: worth(x)
        | {"premium": [_target(x, year, hub, fixed, n) for n in premium.target_years]}
        for name, x in on_each_basis(flows).items()
    }
    leading = bases[premium.capital_basis]
    figures = {
        "levelised_cost_per_kg": levelised_cost(year, owned),
        "levelised_cost_per_kg_nominal": levelised_cost(year, owned, "fixed"),
        "break_even_price_per_kg": break_even_price(year, owned),
    }
    return {
        "capital_basis": premium.capital_basis,
        "net_revenue_per_year": flows.per_year(*PRODUCTION, *COSTS, *REVENUES, *SUPPORT, "upkeep"),
        **figures,
        **leading,
        "reasons": leading["reasons"] | {k: _WHY[k] for k, v in figures.items() if v is None},
        "bases": bases,
    }


def _target(
    flows: CashFlows, year: Year, hub: Hub, fixed: Mapping[str, float], years: int
) -> dict[str, Any]:
    sales = sales_of(year, hub)
    # Sought as a multiple of this, so that the first secant is not lost in rounding.
    scale = 1 + abs(flows.npv(years))
    if premium_prices(sales, 0, fixed) is None:
        shortfall = float(flows.price_for(scale, years=years) * scale)
        why = "No stream whose price is free has a positive volume."
        nothing = dict.fromkeys([*sales, "npv_at_premium"])
        return {"years": years, "shortfall_per_year": shortfall, **nothing, "reason": why}

    def npv(multiple: Any) -> float:
        prices = premium_prices(sales, float(multiple * scale), fixed) or {}
        return float(repriced(flows, year, hub, prices).npv(years))

    shortfall = float((multiple := zero_of(npv)) * scale)
    return {
        "years": years,
        "shortfall_per_year": shortfall,
        **(premium_prices(sales, shortfall, fixed) or {}),
        "npv_at_premium": npv(multiple),
    }
