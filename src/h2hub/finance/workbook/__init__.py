"""The project's finance as a workbook of live formulas. They restate the other modules' sums."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from h2hub.finance.workbook import cash, inputs, loan, prices, summary
from h2hub.finance.workbook.book import BUYING, CASH, P90, TAX, Book, Cases

__all__ = ["Cases", "write_workbook"]


def write_workbook(
    path: Path, cases: Cases, config: Any, ours: Mapping[str, Any], *, sample: bool = False
) -> None:
    """`ours` is the content of finance.json."""
    book, money = Book(cases, config), f"in nominal {config.currency}"
    inputs.write(book)
    cash.timeline(book)
    cash.write(book, "", CASH, TAX)
    cash.payback(book, "", CASH)
    if cases.buying:
        book.start(BUYING, f"Building nothing and buying the hydrogen, {money}")
        cash.write(book, "if_", BUYING, BUYING)
        cash.against_buying(book)
    loan.write(book)
    if cases.cautious:
        book.start(P90, f"If every year is a P90 year, {money}")
        cash.write(book, "p90_", P90, P90)
        loan.at_p90(book)
    summary.write(book, prices.write(book), ours, sample=sample)
    book.sheets.save(path)
