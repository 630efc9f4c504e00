"""NPV, IRR, payback and premium prices. Cash flows fall at each year's end."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

from scipy.optimize import brentq

from h2hub.finance.equipment import annuity_factor


def npv(outlay: float, net_revenue: float, rate: float, years: int) -> float:
    """Of an outlay now and the same net revenue in each year."""
    return net_revenue * annuity_factor(rate, years) - outlay


def irr(outlay: float, net_revenue: float, years: int) -> float | None:
    """None without an outlay or without revenue, where no rate makes NPV zero."""
    if outlay <= 0 or net_revenue <= 0:
        return None
    # The last year alone repays the outlay at the lower end; a perpetuity does not at the upper.
    low = 0.99 * (net_revenue / outlay) ** (1 / years) - 1
    high = 2 * net_revenue / outlay
    return float(brentq(lambda r: npv(outlay, net_revenue, r, years), low, high, xtol=1e-13))


def payback_years(outlay: float, net_revenue: float, rate: float) -> float | None:
    """Discounted payback; None if it never comes."""
    if net_revenue <= rate * outlay:
        return None
    if rate == 0:
        return outlay / net_revenue
    return -math.log1p(-rate * outlay / net_revenue) / math.log1p(rate)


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
    for name, sale in free.items():
        share = sale.price * sale.volume / revenue if revenue else 1 / len(free)
        prices[name] += share * shortfall / sale.volume
    return prices
