"""What the workbook's sheets share: their titles, cases, lines and pieces of formulas."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from h2hub.finance.cash_flows import EQUIPMENT, one_unit
from h2hub.finance.project import Project
from h2hub.finance.streams import stream_of
from h2hub.finance.workbook.sheets import MONEY, PLAIN, Sheets

SUMMARY, INPUTS, CASH, TAX, DEBT = "Summary", "Inputs", "Cash flows", "Tax", "Debt"
COST, BUYING, P90 = "Cost per kg", "If buying", "P90 years"
LIVE = ("vehicle_sales", "hydrogen_purchases", "subsidy")
"""The lines that are a price times kg. The others are given as money."""
HEADINGS = 4
"""The row of a sheet's headings."""


class Cases(NamedTuple):
    """The lives that the workbook follows."""

    expected: Project
    buying: Project | None = None
    """Building nothing."""
    cautious: Project | None = None
    """Every year a P90 year."""


class Book:
    """The columns of building nothing have `if_` before their names, and the P90 years' `p90_`."""

    def __init__(self, cases: Cases, config: Any):
        project = cases.expected
        self.project, self.config, finance = project, config, project.finance
        self.built, self.life = finance.construction_years, finance.life_years
        titles = [SUMMARY, INPUTS, CASH, TAX, DEBT, *[P90] * bool(cases.cautious), COST]
        self.sheets = Sheets(self.built + self.life + 1, titles + [BUYING] * bool(cases.buying))
        self.cases = {key: x for key, x in zip(("", "if_", "p90_"), cases, strict=True) if x}
        self.lines = {
            key: [x for x in dict.fromkeys([*LIVE, *case.flows.lines]) if x not in EQUIPMENT]
            for key, case in self.cases.items()
        }
        self.units = {
            name: (f"unit_{number}", one_unit(unit.cost, finance, unit.parts))
            for number, (name, unit) in enumerate(project.units.items(), 1)
        }
        """Each one's name in formulas, which holds none of the user's text, and its lines."""

    def adder(self, sheet: str, key: str = "") -> Callable[..., int]:
        """Adds columns to a sheet. `[@x]` is the case's own column x."""

        def add(name: str, heading: str, formula: Any, shown: str = MONEY) -> int:
            own = [
                x.replace("@", key) for x in np.broadcast_to(formula, self.sheets.years).tolist()
            ]
            return self.sheets.column(sheet, HEADINGS, key + name, heading, own, shown)

        return add

    def start(self, sheet: str, title: str) -> None:
        """Give a sheet its title and its years."""
        self.sheets.title(sheet, 1, title)
        self.sheets.book[sheet].freeze_panes = f"B{HEADINGS + 1}"
        if sheet != CASH:
            self.adder(sheet)(f"year_of_{sheet}", "Year", "[year]", PLAIN)


def price_index(line: str) -> str:
    """A line's nominal price, as a multiple of the run's in year 0."""
    stream = stream_of(line)
    return f"{stream}_factor*((1+{stream}_growth)*(1+inflation*{stream}_indexed))^[year]"


def taxed_to_date(own: str, to_date: str) -> str:
    """The profit that has been taxed so far, for the column `own`."""
    return f'IF(tax_losses="offset",{to_date},MAX([{own}-],{to_date}))'
