"""The sheet Summary: the headline figures as formulas, beside those of the run."""

from collections.abc import Iterator, Mapping
from typing import Any

from h2hub.finance.workbook.book import HEADINGS, INPUTS, SUMMARY, Book
from h2hub.finance.workbook.loan import repaid
from h2hub.finance.workbook.prices import words
from h2hub.finance.workbook.sheets import MONEY, RATIO, RIGHT, SHARE, Formula

Rows = Iterator[tuple[str, str, str, str]]
"""Each figure's key, words, formula and format."""
_HELD = "The design and its dispatch are held as they were; run h2hub again to change those."
_CALCULATE = "If the column Now is empty, allow editing, so that the formulas are calculated."
_SEVERAL = "Where cash changes sign more than once, a spreadsheet shows only one of several IRRs."
_PENALTY = "NPV, returns and cover count the penalty for unmet demand as paid."
_LOST = "Unmet demand is a lost sale and pays no penalty, so the demand shown is what is delivered."


def _irr(column: str, guess: float | None) -> str:
    return f'IFERROR(IRR([{column}:],{guess or 0.05:.6f}),"none")'


def _worth(key: str, against: str, money: str, ours: Mapping[str, Any]) -> Rows:
    yield "npv", f"NPV after tax{against}, {money}", f"SUM([{key}discounted:])", MONEY
    yield "irr", f"IRR after tax{against}, real", _irr(f"{key}net_real", ours["irr"]), SHARE
    nominal = _irr(f"{key}net", ours["irr_nominal"])
    yield "irr_nominal", f"IRR after tax{against}, nominal", nominal, SHARE
    payback = f'IF(SUM([{key}repaid:])>0,MAX([{key}payback:]),"not within life")'
    yield "payback_years", f"Discounted payback{against}, years from 0", payback, RATIO


def _business(money: str, prices: Mapping[str, str], ours: Mapping[str, Any]) -> Rows:
    yield "outlay", f"Outlay (CAPEX), real {money}", "-SUMPRODUCT([outlay:]/[index:])", MONEY
    yield from _worth("", "", money, ours)
    for name, formula in prices.items():
        yield name, f"{words(name)}, {money}", formula, RATIO


def _loan(book: Book, money: str, ours: Mapping[str, Any]) -> Rows:
    def least(column: str) -> str:
        return f'IF(loan>0,MIN([{column}:]),"none")'

    most = "debt_share*SUM([spent:])"
    loan = f'IF({most}>0,IF(repayment="sculpted",MIN({most},{repaid("carries")}),{most}),0)'
    yield "loan", f"Loan, nominal {money}", loan, MONEY
    yield "least_cover", "Least debt service cover", least("cover"), RATIO
    yield "equity_irr", "Equity IRR, real", _irr("equity_real", ours.get("equity_irr")), SHARE
    nominal = _irr("equity", ours.get("equity_irr_nominal"))
    yield "equity_irr_nominal", "Equity IRR, nominal", nominal, SHARE
    if "p90_" in book.cases:
        yield "least_cover_at_p90", "Least cover in a P90 year", least("p90_cover"), RATIO
        largest = f"Largest loan that a P90 year carries, nominal {money}"
        yield "largest_loan_at_p90", largest, repaid("p90_service"), MONEY


def write(book: Book, prices: Mapping[str, str], ours: Mapping[str, Any], *, sample: bool) -> None:
    """`prices` are the formulas of the costs per kg, and `ours` is the content of finance.json."""
    sheets, money = book.sheets, book.config.currency
    parts = {"": (ours, _business(money, prices, ours))}
    if "if_" in book.cases:
        above = ours["above_buying"]
        parts["above_buying."] = above, _worth("above_", " against buying", money, above)
    parts["debt."] = (debt := ours.get("debt", {})), _loan(book, money, debt)
    sheets.title(SUMMARY, 1, "Project finance, from h2hub")
    caveat = "SAMPLE DATA: do not decide on synthetic prices. " * sample
    sheets.put(SUMMARY, 2, 1, f"{caveat}Every figure follows the sheet {INPUTS}. {_HELD}")
    sheets.headings(SUMMARY, HEADINGS, ["Figure", "Now", "In the run", "Key in finance.json"])
    row = HEADINGS
    for prefix, (part, rows) in parts.items():
        for name, text, formula, shown in rows:
            sheets.put(SUMMARY, row := row + 1, 1, text)
            cell = sheets.put(SUMMARY, row, 2, Formula(formula), shown)
            own = name if name == "loan" else f"result_{prefix.replace('.', '_')}{name}"
            sheets.name(own, cell)
            sheets.put(SUMMARY, row, 3, part.get(name), shown)
            cell.alignment = RIGHT
            sheets.put(SUMMARY, row, 4, prefix + name).alignment = RIGHT
            sheets.remark(SUMMARY, row, 5, part.get("reasons", {}).get(name))
    unmet = _PENALTY if book.project.finance.penalty_is_paid else _LOST
    notes = [_CALCULATE, _SEVERAL, *[unmet] * book.project.penalty]
    for place, text in enumerate(notes, row + 2):
        sheets.put(SUMMARY, place, 1, text)
    for letter, width in zip("ABCD", (50, 18, 18, 32), strict=True):
        sheets.book[SUMMARY].column_dimensions[letter].width = width
