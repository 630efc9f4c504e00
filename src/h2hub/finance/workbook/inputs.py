"""The sheet Inputs: every number that the formulas start from."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from openpyxl.worksheet.datavalidation import DataValidation

from h2hub.finance.streams import label, stream_of
from h2hub.finance.workbook.book import (
    INPUTS,
    LIVE,
    Book,
)
from h2hub.finance.workbook.sheets import MONEY, PLAIN, RATIO, SHARE

# For each setting: its name in formulas, its format or its choices, and what it means.
_SETTINGS: dict[str, tuple[str, Any, str]] = {
    "finance.discount_rate": ("discount_rate", SHARE, "Real"),
    "finance.inflation": ("inflation", SHARE, "A year"),
    "finance.tax_rate": ("tax_rate", SHARE, "On profit"),
    "finance.tax_losses": ("tax_losses", ("carried_forward", "offset"), "What becomes of a loss"),
    "finance.depreciation": ("depreciation", ("straight_line", "macrs"), "Of what was paid"),
    "finance.depreciation_years": ("depreciation_years", PLAIN, "Its term, or the MACRS class"),
    "finance.grant_share": ("grant_share", SHARE, "Of the outlay"),
    "finance.grant": ("grant_amount", MONEY, "An amount"),
    "hub.hydrogen.sale_price_per_kg": ("sale_price", RATIO, "In year 0"),
    "hub.hydrogen.purchase_price_per_kg": ("purchase_price", RATIO, "In year 0"),
    "subsidy.premium_per_kg": ("premium", RATIO, "In year 0"),
    "subsidy.years": ("premium_years", PLAIN, "From the start of operation"),
    "debt.share": ("debt_share", SHARE, "Of the outlay less grants"),
    "debt.rate": ("debt_rate", SHARE, "Nominal"),
    "debt.term_years": ("debt_years", PLAIN, "At most the life"),
    "debt.repayment": ("repayment", ("annuity", "sculpted"), "How the loan is repaid"),
    "debt.cover_ratio": ("cover_ratio", RATIO, "That the lender asks for"),
    "finance.life_years": ("life_years", None, "Fixed: it sets the rows"),
    "finance.construction_years": ("construction_years", None, "Fixed: it sets the rows"),
}


def write(book: Book) -> None:
    """Settings, equipment, prices, and what the dispatch gave."""
    sheets, row = book.sheets, 3
    sheets.title(INPUTS, 1, f"Inputs, in {book.config.currency} of year 0. Change the blue cells.")
    sheets.headings(INPUTS, row, ["Setting", "Value"])
    for row, (key, (name, shown, meaning)) in enumerate(_SETTINGS.items(), 4):
        value = book.config
        for part in key.split("."):
            value = getattr(value, part)
        if value is None:
            value = book.life if key.endswith("years") else 0
        write = sheets.input if shown else sheets.put
        sheets.name(
            name,
            cell := write(INPUTS, row, 2, value, shown if isinstance(shown, str) else PLAIN),
        )
        sheets.put(INPUTS, row, 1, key)
        sheets.remark(INPUTS, row, 3, meaning)
        if isinstance(shown, tuple):
            _allow(cell, type="list", formula1=f'"{",".join(shown)}"')
        elif name in ("debt_years", "depreciation_years"):
            most = book.life if name == "debt_years" else 100
            _allow(cell, type="whole", operator="between", formula1="1", formula2=str(most))
    row = _streams(book, _equipment(book, row + 2) + 2) + 2
    for place, key in enumerate(book.cases):
        _operation(book, row + place * (sheets.years + 3), key)
    sheets.book[INPUTS].column_dimensions["A"].width = 36


def _dated(book: Book, values: Any) -> np.ndarray:
    """Figures of the operating years, by year from 0."""
    return np.r_[np.zeros(book.built + 1), np.broadcast_to(values, book.life)]


def _allow(cell: Any, **rule: str) -> None:
    cell.parent.add_data_validation(check := DataValidation(showErrorMessage=True, **rule))
    check.add(cell)


def _table(book: Book, row: int, headings: list[str], rows: Mapping[str, Mapping[str, Any]]) -> int:
    """Each row has a label and named inputs. Returns the last row."""
    book.sheets.headings(INPUTS, row, headings)
    for place, (text, cells) in enumerate(rows.items(), row + 1):
        book.sheets.put(INPUTS, place, 1, text)
        for column, (name, (value, shown)) in enumerate(cells.items(), 2):
            book.sheets.name(name, book.sheets.input(INPUTS, place, column, value, shown))
    return row + len(rows)


def _equipment(book: Book, row: int) -> int:
    rows = {
        name: {
            f"{unit}_size": (book.project.units[name].size, "#,##0.00"),
            f"{unit}_price": (price := -lines[0, 0], MONEY),
            f"{unit}_upkeep": (-lines[1, 1], MONEY),
            f"{unit}_end": (lines[3].sum() / (price or 1), SHARE),
        }
        for name, (unit, lines) in book.units.items()
    }
    headings = ["Equipment", "Size", "Price of one", "Upkeep of one", "End value, of its price"]
    return _table(book, row, headings, rows)


def _streams(book: Book, row: int) -> int:
    lines = [line for own in book.lines.values() for line in own]
    lines += ["upkeep", "replacements", "carbon_credit"]
    rows = {}
    for stream in dict.fromkeys(map(stream_of, lines)):
        rate = book.project.finance.escalation.get(stream, 0)  # type: ignore[call-overload]
        rows[label(stream)] = {
            f"{stream}_factor": (1, RATIO),
            f"{stream}_growth": (0 if rate == "fixed" else rate, SHARE),
            f"{stream}_indexed": (rate != "fixed", PLAIN),
        }
    headings = [
        "Stream",
        "Factor on its price",
        "Growth a year",
        "Also follows inflation (1 or 0)",
    ]
    return _table(book, row, headings, rows)


def _operation(book: Book, row: int, key: str) -> None:
    sheets, project = book.sheets, book.cases[key]
    years = project.years
    title = {"": "The expected operation", "if_": "Buying", "p90_": "Each year's P90 scenario"}
    sheets.title(INPUTS, row, f"{title[key]}, at the prices of year 0, with income positive")

    def column(name: str, heading: str, values: Any, shown: str = MONEY) -> None:
        values = values if isinstance(values, str) else _dated(book, values)
        sheets.column(INPUTS, row + 1, key + name, heading, values, shown)

    column("input_year", "Year", "[year]", PLAIN)
    column("made_kg", "Made, kg", years["made_kg"])
    for name, heading in (
        ("demand_kg", "Demand, kg"),
        ("bought_kg", "Not met, kg" if project.penalty else "Bought, kg"),
    ):
        column(name, heading, "[demand_kg]" if key == "if_" else years[name])
    column("premium_kg", "Eligible for a premium, kg", years.get("certified_kg", years["made_kg"]))
    for line in book.lines[key][len(LIVE) :]:
        column(f"given_{line}", label(line), project.flows.lines[line][1 : book.life + 1])
    if key:
        return
    if project.penalty:
        column("carbon_on_penalty", "Carbon credit lost on unmet demand", project.carbon_on_penalty)
    for name, (unit, lines) in book.units.items():
        if (shares := np.r_[lines[2, 1 : book.life], 0] / (lines[0, 0] or 1)).any():
            column(f"{unit}_renewed", f"Renewal of {name}, of its price", shares, SHARE)
