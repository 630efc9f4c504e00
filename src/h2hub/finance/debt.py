"""A loan against the project's cash flows, in nominal money by year from 0."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from h2hub.config.project import Debt
from h2hub.finance.appraisal import known, returns
from h2hub.finance.cash_flows import CashFlows, annuity_factor
from h2hub.finance.tax import tax_on


def _term(flows: CashFlows, debt: Debt) -> np.ndarray:
    """Whether each year is one of repayment."""
    finance = flows.finance
    year = np.arange(-finance.construction_years, finance.life_years + 1)
    return (year > 0) & (year <= (debt.term_years or finance.life_years))


def cash_for_debt(flows: CashFlows, debt: Debt, *, reserve: bool = True) -> np.ndarray:
    """Cash available for debt service within the term: after the tax that the project would pay
    without a loan, and after an even real reserve for the term's replacements."""
    lines, term = flows.within(flows.finance.life_years), _term(flows, debt)
    if reserve:
        even = flows.real(lines["replacements"])[term].mean()
        lines["replacements"] = even / flows.real(np.ones(len(term)))
    return sum(lines.values()) * term


def _spent(flows: CashFlows) -> np.ndarray:
    lines = flows.within()
    return 0.0 - lines["outlay"] - lines.get("grant", 0)


def _to_start(flows: CashFlows, debt: Debt, amounts: np.ndarray) -> float:
    """What amounts are worth at the loan's rate when operation starts."""
    year = np.arange(len(amounts)) - flows.finance.construction_years
    return float(amounts @ (1.0 + (debt.rate or 0)) ** -year)


def _repaid(flows: CashFlows, debt: Debt, service: np.ndarray) -> float:
    """The loan that these payments repay, with its interest during construction."""
    spent = _spent(flows)
    owed = _to_start(flows, debt, spent)
    return _to_start(flows, debt, service) * (spent.sum() / owed if owed else 1)


def largest_loan(flows: CashFlows, debt: Debt) -> float:
    """What these cash flows carry at the cover ratio."""
    term, cash = _term(flows, debt), cash_for_debt(flows, debt)
    carried = cash if debt.repayment == "sculpted" else cash[term].min() * term
    return _repaid(flows, debt, np.maximum(carried, 0) / debt.cover_ratio)


@dataclass(frozen=True)
class Loan:
    """Its payments are set on the expected life, and stand whatever life follows."""

    debt: Debt
    drawn: np.ndarray
    service: np.ndarray

    @classmethod
    def on(cls, flows: CashFlows, debt: Debt) -> "Loan":
        """Drawn in step with the outlay."""
        spent, term = _spent(flows), _term(flows, debt)
        drawn = debt.share * spent
        if debt.repayment == "annuity":
            owed = _to_start(flows, debt, drawn)
            return cls(debt, drawn, term * owed / annuity_factor(debt.rate or 0, term.sum()))
        service = np.maximum(cash_for_debt(flows, debt), 0) / debt.cover_ratio
        carried = _repaid(flows, debt, service)
        lent = min(carried, drawn.sum())
        return cls(debt, drawn * lent / (drawn.sum() or 1), service * lent / (carried or 1))

    @property
    def balance(self) -> np.ndarray:
        """At each year's end."""
        growth = (1.0 + (self.debt.rate or 0)) ** np.arange(len(self.drawn))
        owed = np.cumsum((self.drawn - self.service) / growth) * growth
        return np.where(owed > 1e-9 * self.drawn.sum(), owed, 0)

    @property
    def interest(self) -> np.ndarray:
        """As it accrues."""
        return np.r_[0, self.balance[:-1]] * (self.debt.rate or 0)

    def cover(self, flows: CashFlows, *, reserve: bool = True) -> np.ndarray:
        """The debt service cover ratio; NaN in a year without a payment."""
        service = np.where(self.service > 0, self.service, np.nan)
        return cash_for_debt(flows, self.debt, reserve=reserve) / service

    def least_cover(self, flows: CashFlows) -> Any:
        """Of the years with a payment; NaN without any."""
        return np.fmin.reduce(self.cover(flows), axis=-1)

    def tax(self, flows: CashFlows) -> np.ndarray:
        """With interest deducted."""
        return tax_on(flows.profit(flows.within()) - self.interest, flows.finance)

    def equity(self, flows: CashFlows) -> np.ndarray:
        """The owners' cash."""
        before_tax = sum(line for name, line in flows.within().items() if name != "tax")
        return before_tax - self.tax(flows) + self.drawn - self.service

    def table(self, flows: CashFlows) -> dict[str, np.ndarray]:
        """The columns of debt.csv."""
        return {
            "year": np.arange(len(self.drawn)),
            "drawn": self.drawn,
            "interest": self.interest,
            "debt_service": self.service,
            "balance": self.balance,
            "cash_for_debt": cash_for_debt(flows, self.debt) + 0.0,
            "cover": self.cover(flows),
            "cover_without_reserve": self.cover(flows, reserve=False),
            "tax_after_interest": self.tax(flows),
            "equity_cash": self.equity(flows),
        }

    def figures(self, flows: CashFlows) -> dict[str, Any]:
        """The loan, its cover, and the owners' return."""
        amount, spent = float(self.drawn.sum()), float(_spent(flows).sum())
        equity = returns(flows.real(self.equity(flows)), flows.finance)
        if amount >= spent * (1 - 1e-12):
            why = dict.fromkeys(("irr", "irr_nominal"), "The owners put nothing in.")
            equity = {**dict.fromkeys(why), "reasons": why}
        reasons = {f"equity_{key}": why for key, why in equity.pop("reasons").items()}
        if (least := known(self.least_cover(flows))) is None:
            reasons["least_cover"] = "Nothing is lent."
        return {
            "loan": amount,
            "share": amount / spent if spent else 0.0,
            "least_cover": least,
            **{f"equity_{key}": value for key, value in equity.items()},
            "reasons": reasons,
        }
