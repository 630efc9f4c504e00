"""Figures over many lives. P90 is the cautious case, which nine lives in ten do better than."""

from collections.abc import Callable
from typing import Any

import numpy as np

from h2hub.finance.appraisal import known, production
from h2hub.finance.cash_flows import CashFlows, rates_of_return, zero_of
from h2hub.finance.certification import threshold
from h2hub.finance.debt import Loan
from h2hub.finance.project import Project

_LEVELS = {"p10": 0.1, "p50": 0.5, "p90": 0.9}
# A price for a cover ratio is sought within this many times the dearest cost per kg.
_REACH = 100
_ROUNDING = 1e-9


def _spread(values: np.ndarray, why: str, *, cost: bool = False) -> dict[str, Any]:
    """Each level is a life's own figure. A life without one counts as the worst."""
    worst_last = np.sort(np.where(np.isnan(values), np.inf, values if cost else -values))
    found = {
        name: known(np.quantile(worst_last, q, method="inverted_cdf") * (1 if cost else -1))
        for name, q in _LEVELS.items()
    }
    mean = {"mean": float(values.mean())} if np.isfinite(values).all() else {}
    return found | mean | {"reasons": {name: why for name, x in found.items() if x is None}}


def _highest_rates(cash: np.ndarray) -> tuple[np.ndarray, dict[str, float]]:
    """Each life's highest IRR, and the shares of lives with none and with several."""
    rates = [rates_of_return(life) if life[0] < 0 else [] for life in cash]
    counts = np.array([len(each) for each in rates])
    shares = {"share_with_none": np.mean(counts == 0), "share_with_several": np.mean(counts > 1)}
    return np.array([each[-1] if each else np.nan for each in rates]), shares


def _least(meets: Callable[[np.ndarray], np.ndarray], reach: float, count: int) -> np.ndarray:
    """The least price at which each life meets a target, by bisection; NaN if none decides it."""
    low, high = np.full(count, -reach), np.full(count, reach)
    decides = meets(high) & ~meets(low)
    for _ in range(40):
        met = meets(middle := (low + high) / 2)
        low, high = np.where(met, low, middle), np.where(met, middle, high)
    return np.where(decides, high, np.nan)


def _targets(lives: Project, loan: Loan | None, config: Any) -> list[dict[str, Any]]:
    """The sale price, or else the premium, that meets each target in half and in nine tenths of
    the lives. The loan and the schedules are held."""
    flows, years, subsidy, debt = lives.flows, lives.years, config.subsidy, config.debt
    kg = years.get("certified_kg", years["made_kg"])[:, : subsidy.years]
    levers = {
        "hydrogen_price_per_kg": (
            *("hydrogen_sales", years["demand_kg"], lives.hub.hydrogen.sale_price_per_kg),
        ),
        "premium_per_kg": ("subsidy", kg, subsidy.premium_per_kg),
    }
    reach = _REACH * (1 + np.nan_to_num(np.abs(lives.cost_per_kg())).max())

    def prices(stream: str, volume: np.ndarray) -> dict[str, np.ndarray]:
        def at(more: np.ndarray) -> CashFlows:
            return flows.with_yearly(**{stream: more[..., None] * volume})

        found = {"npv_zero": flows.price_for(volume, stream)}
        if loan and loan.service.any():
            found["cover_ratio"] = _least(
                lambda more: loan.least_cover(at(more)) >= debt.cover_ratio, reach, len(volume)
            )
        if loan and debt.equity_return is not None:
            discount = (1.0 + debt.equity_return) ** -np.arange(len(loan.drawn))
            found["equity_return"] = zero_of(lambda more: loan.equity(at(more)) @ discount)
        return found

    rows: dict[str, dict[str, Any]] = {}
    for lever, (stream, volume, now) in levers.items():
        for target, more in prices(stream, volume).items():
            spread = _spread(now + more, "It cannot reach the target alone.", cost=True)
            rows.setdefault(target, {"target": target})[lever] = spread
    return list(rows.values())


def over_lives(
    expected: Project, lives: Project, buying: Project | None, config: Any
) -> tuple[dict[str, Any], dict[str, Any]]:
    """The content of lives.json, and the columns of lives.csv."""
    flows, years, nothing = lives.flows, lives.years, "No hydrogen is made or delivered."
    each = {"life": 1 + np.arange(len(years["cost"])), "npv": flows.npv()}
    summary: dict[str, Any] = {
        "lives": len(each["life"]),
        "price_levels": config.lives.price_levels,
        "npv": _spread(each["npv"], ""),
        "chance_of_loss": np.mean(each["npv"] < 0),
    }

    def add_returns(name: str, cash: np.ndarray) -> None:
        each[name], shares = _highest_rates(cash)
        summary[name] = _spread(each[name], "Such a life has no rate of return.") | shares

    add_returns("irr", flows.real(flows.net()))
    if buying:
        each["npv_above_buying"] = above = each["npv"] - buying.flows.npv()
        summary |= {
            "npv_above_buying": _spread(above, ""),
            "chance_buying_is_better": np.mean(above < 0),
        }
    each["levelised_cost_per_kg"] = production(years, lives.owned).price_for(years["made_kg"])
    each["cost_per_kg_delivered"] = lives.cost_per_kg()
    for name in ("levelised_cost_per_kg", "cost_per_kg_delivered"):
        summary[name] = _spread(each[name], nothing, cost=True)
    loan = Loan.on(expected.flows, config.debt) if config.debt.share else None
    if loan and loan.service.any():
        add_returns("equity_irr_nominal", loan.equity(flows))
        each["least_cover"] = least = loan.least_cover(flows)
        summary |= {
            "least_cover": _spread(least, ""),
            "chance_of_breach": np.mean(least < config.debt.cover_ratio - _ROUNDING),
            "chance_of_cover_below_one": np.mean(least < 1 - _ROUNDING),
        }
    if "co2_kg" in years:
        most = threshold(config.certification, config.subsidy.tax_credit) + _ROUNDING
        each["years_above_threshold"] = np.sum(years["co2_kg"] > most * years["made_kg"], axis=1)
        summary["chance_of_a_year_above_threshold"] = np.mean(each["years_above_threshold"] > 0)
    each["mean_price_per_mwh"] = years["mean_price_per_mwh"].mean(axis=1)
    summary["share_of_years_with_a_limit_waived"] = years["limit_waived"].mean()
    return summary | {"targets": _targets(lives, loan, config)}, each
