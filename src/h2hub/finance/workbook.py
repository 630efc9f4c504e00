"""The project's finance as a workbook of live formulas. They restate the other modules' sums."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.datavalidation import DataValidation

from h2hub.finance.cash_flows import EQUIPMENT, one_unit
from h2hub.finance.project import Project
from h2hub.finance.sheets import MONEY, PLAIN, RATIO, RIGHT, SHARE, Formula, Sheets
from h2hub.finance.streams import PRODUCTION, label, stream_of

_SUMMARY, _INPUTS, _CASH, _TAX, _DEBT = "Summary", "Inputs", "Cash flows", "Tax", "Debt"
_COST, _BUYING, _P90 = "Cost per kg", "If buying", "P90 years"
_LIVE = ("vehicle_sales", "hydrogen_purchases", "subsidy")
_HEADINGS = 4
_SECANTS = 10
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
_HELD = "The design and its dispatch are held as they were; run h2hub again to change those."
_CALCULATE = "If the column Now is empty, allow editing, so that the formulas are calculated."


class Cases(NamedTuple):
    """The lives that the workbook follows."""

    expected: Project
    buying: Project | None = None
    """Building nothing."""
    cautious: Project | None = None
    """Every year a P90 year."""


def _high(own: str, to_date: str) -> str:
    """The profit that has been taxed so far."""
    return f'IF(tax_losses="offset",{to_date},MAX([{own}-],{to_date}))'


def _words(price: str) -> str:
    terms = "nominal" if price.endswith("nominal") else "in year 0" if "even" in price else "real"
    return f"{label(price.removesuffix('_nominal')).replace('Break even', 'Break-even')}, {terms}"


def _repaid(service: str) -> str:
    """The loan that a column of payments repays, with its interest during construction."""
    owed = "SUMPRODUCT([spent:],[to_start:])"
    return f"SUMPRODUCT([{service}:],[to_start:])*IF({owed}>0,SUM([spent:])/{owed},1)"


def _grant(amount: str, cost: str) -> str:
    return f"IF({cost}>0,MIN(1,grant_share+{amount}/{cost}),0)"


class _Model:
    """The columns of building nothing have `if_` before their names, and the P90 years' `p90_`."""

    def __init__(self, cases: Cases, config: Any):
        project = cases.expected
        self.project, self.config, finance = project, config, project.finance
        self.built, self.life = finance.construction_years, finance.life_years
        titles = [_SUMMARY, _INPUTS, _CASH, _TAX, _DEBT, *[_P90] * bool(cases.cautious), _COST]
        self.sheets = Sheets(self.built + self.life + 1, titles + [_BUYING] * bool(cases.buying))
        self.cases = {key: x for key, x in zip(("", "if_", "p90_"), cases, strict=True) if x}
        self.lines = {
            key: [x for x in dict.fromkeys([*_LIVE, *case.flows.lines]) if x not in EQUIPMENT]
            for key, case in self.cases.items()
        }
        self.units = {
            name: (f"unit_{number}", one_unit(unit.cost, finance, unit.parts))
            for number, (name, unit) in enumerate(project.units.items(), 1)
        }

    def dated(self, values: Any) -> np.ndarray:
        """Figures of the operating years, by year from 0."""
        return np.r_[np.zeros(self.built + 1), np.broadcast_to(values, self.life)]

    def inputs(self) -> None:
        """Settings, equipment, prices, and what the dispatch gave."""
        sheets, row = self.sheets, 3
        sheets.title(
            _INPUTS, 1, f"Inputs, in {self.config.currency} of year 0. Change the blue cells."
        )
        sheets.headings(_INPUTS, row, ["Setting", "Value"])
        for row, (key, (name, shown, meaning)) in enumerate(_SETTINGS.items(), 4):
            value = self.config
            for part in key.split("."):
                value = getattr(value, part)
            if value is None:
                value = self.life if key.endswith("years") else 0
            write = sheets.input if shown else sheets.put
            sheets.name(
                name,
                cell := write(_INPUTS, row, 2, value, shown if isinstance(shown, str) else PLAIN),
            )
            sheets.put(_INPUTS, row, 1, key)
            sheets.remark(_INPUTS, row, 3, meaning)
            if isinstance(shown, tuple):
                self._allow(cell, type="list", formula1=f'"{",".join(shown)}"')
            elif name in ("debt_years", "depreciation_years"):
                most = self.life if name == "debt_years" else 100
                self._allow(
                    cell, type="whole", operator="between", formula1="1", formula2=str(most)
                )
        row = self._streams(self._equipment(row + 2) + 2) + 2
        for place, key in enumerate(self.cases):
            self._operation(row + place * (sheets.years + 3), key)
        sheets.book[_INPUTS].column_dimensions["A"].width = 36

    def _allow(self, cell: Any, **rule: str) -> None:
        cell.parent.add_data_validation(check := DataValidation(showErrorMessage=True, **rule))
        check.add(cell)

    def _table(self, row: int, headings: list[str], rows: Mapping[str, Mapping[str, Any]]) -> int:
        """Each row has a label and named inputs. Returns the last row."""
        self.sheets.headings(_INPUTS, row, headings)
        for place, (text, cells) in enumerate(rows.items(), row + 1):
            self.sheets.put(_INPUTS, place, 1, text)
            for column, (name, (value, shown)) in enumerate(cells.items(), 2):
                self.sheets.name(name, self.sheets.input(_INPUTS, place, column, value, shown))
        return row + len(rows)

    def _equipment(self, row: int) -> int:
        rows = {
            name: {
                f"{unit}_size": (self.project.units[name].size, "#,##0.00"),
                f"{unit}_price": (price := -lines[0, 0], MONEY),
                f"{unit}_upkeep": (-lines[1, 1], MONEY),
                f"{unit}_end": (lines[3].sum() / (price or 1), SHARE),
            }
            for name, (unit, lines) in self.units.items()
        }
        headings = ["Equipment", "Size", "Price of one", "Upkeep of one", "End value, of its price"]
        return self._table(row, headings, rows)

    def _streams(self, row: int) -> int:
        lines = [line for own in self.lines.values() for line in own]
        lines += ["upkeep", "replacements", "carbon_credit"]
        rows = {}
        for stream in dict.fromkeys(map(stream_of, lines)):
            rate = self.project.finance.escalation.get(stream, 0)  # type: ignore[call-overload]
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
        return self._table(row, headings, rows)

    def _operation(self, row: int, key: str) -> None:
        sheets, project = self.sheets, self.cases[key]
        years = project.years
        title = {"": "The expected operation", "if_": "Buying", "p90_": "Each year's P90 scenario"}
        sheets.title(_INPUTS, row, f"{title[key]}, at the prices of year 0, with income positive")

        def column(name: str, heading: str, values: Any, shown: str = MONEY) -> None:
            values = values if isinstance(values, str) else self.dated(values)
            sheets.column(_INPUTS, row + 1, key + name, heading, values, shown)

        column("input_year", "Year", "[year]", PLAIN)
        column("made_kg", "Made, kg", years["made_kg"])
        for name, heading in (
            ("demand_kg", "Demand, kg"),
            ("bought_kg", "Not met, kg" if project.penalty else "Bought, kg"),
        ):
            column(name, heading, "[demand_kg]" if key == "if_" else years[name])
        column(
            "premium_kg", "Eligible for a premium, kg", years.get("certified_kg", years["made_kg"])
        )
        for line in self.lines[key][len(_LIVE) :]:
            column(f"given_{line}", label(line), project.flows.lines[line][1 : self.life + 1])
        if key:
            return
        if project.penalty:
            column(
                "carbon_on_penalty", "Carbon credit lost on unmet demand", project.carbon_on_penalty
            )
        for name, (unit, lines) in self.units.items():
            if (shares := np.r_[lines[2, 1 : self.life], 0] / (lines[0, 0] or 1)).any():
                column(f"{unit}_renewed", f"Renewal of {name}, of its price", shares, SHARE)

    def _adder(self, sheet: str, key: str = "") -> Any:
        """Adds columns to a sheet. `[@x]` is the case's own column x."""

        def add(name: str, heading: str, formula: Any, shown: str = MONEY) -> int:
            own = [
                x.replace("@", key) for x in np.broadcast_to(formula, self.sheets.years).tolist()
            ]
            return self.sheets.column(sheet, _HEADINGS, key + name, heading, own, shown)

        return add

    def start(self, sheet: str, title: str) -> None:
        """Give a sheet its title and its years."""
        self.sheets.title(sheet, 1, title)
        self.sheets.book[sheet].freeze_panes = f"B{_HEADINGS + 1}"
        if sheet != _CASH:
            self._adder(sheet)(f"year_of_{sheet}", "Year", "[year]", PLAIN)

    @staticmethod
    def _price(line: str) -> str:
        stream = stream_of(line)
        return f"{stream}_factor*((1+{stream}_growth)*(1+inflation*{stream}_indexed))^[year]"

    def timeline(self) -> None:
        """The years, and their indices."""
        self.start(_CASH, f"Cash flows, in nominal {self.config.currency}, at each year's end")
        add = self._adder(_CASH)
        add("year", "Year", ["0", *["[year-]+1"] * (self.sheets.years - 1)], PLAIN)
        add("age", "Year of operation", "MAX(0,[year]-construction_years)", PLAIN)
        add("index", "Price index", "(1+inflation)^[year]", RATIO)
        add("discount", "Discount factor, nominal", "1/([index]*(1+discount_rate)^[year])", RATIO)
        self.start(_TAX, f"Tax without a loan, in nominal {self.config.currency}")
        add, rate = self._adder(_TAX), "IF(depreciation_years<=10,2,1.5)/depreciation_years"
        macrs = (
            f"IF([year]=1,{rate}/2,IF([year]>depreciation_years+1,0,(1-[shares-])"
            f"*MIN(1,MAX({rate},1/(depreciation_years-[year]+1.5)))))"
        )
        straight = "([year]<=depreciation_years)/depreciation_years"
        share = f'IF([year]=0,0,IF(depreciation="macrs",{macrs},{straight}))'
        add("share", "Share written off, so many years after a purchase", share, SHARE)
        add("shares", "The same, to date", "[shares-]+[share]", SHARE)

    def cash(self, key: str, sheet: str, tax_sheet: str) -> None:
        """A case's cash flows and tax."""
        add, units = self._adder(sheet, key), [self.units[n][0] for n in self.cases[key].units]

        def total(term: str, of: list[str] = units) -> str:
            return "(" + ("+".join(f"{x}_size*{term.replace('#', x)}" for x in of) or "0") + ")"

        cost, parts = total("#_price"), "MAX(1,construction_years)"
        renewed = [x for x in units if f"{x}_renewed" in self.sheets.columns]
        add("outlay", "Outlay (CAPEX)", f"-{cost}*([year]<{parts})/{parts}*[index]")
        amount = "0" if key == "if_" else "grant_amount"
        add("grant", "Grant", f"-[@outlay]*{_grant(amount, cost)}")
        add(
            "upkeep",
            "Upkeep (fixed O&M)",
            f"-{total('#_upkeep')}*([age]>0)*{self._price('upkeep')}",
        )
        index = self._price("replacements")
        add("replacements", "Replacements", f"-{total('#_price*[#_renewed]', renewed)}*{index}")
        add("end_value", "End value", f"{total('#_price*#_end')}*([age]=life_years)*{index}")
        live = {
            "vehicle_sales": "sale_price*[@demand_kg]",
            "hydrogen_purchases": "-purchase_price*[@bought_kg]",
            "subsidy": "premium*[@premium_kg]*([age]<=premium_years)",
        }
        for line in (lines := self.lines[key]):
            add(line, label(line), f"{live.get(line, f'[@given_{line}]')}*{self._price(line)}")
        earned = "+".join(f"[@{x}]" for x in ("upkeep", "end_value", *lines) if x != "tax_credit")
        rest = "[@outlay]+[@grant]+[@replacements]" + "+[@tax_credit]" * ("tax_credit" in lines)
        add("before_tax", "Cash before tax", f"{rest}+[@earned]")

        tax = self._adder(tax_sheet, key)
        first = "([year]=construction_years)*(SUM([@outlay:])+SUM([@grant:]))"
        tax("paid", "Purchases to write off", f"-[@replacements]-{first}")
        usual = "SUMPRODUCT([@paid:],SUMIF([year:],[year]-[year:],[share:]))"
        written = [*[usual] * (self.sheets.years - 1), "SUM([@paid:])-[@written_to_date-]"]
        tax("written", "Depreciation", written)
        tax("written_to_date", "Depreciation to date", "[@written_to_date-]+[@written]")
        tax("earned", "Income less costs", earned)
        tax("profit", "Profit", "[@earned]-[@written]")
        tax("to_date", "Profit to date", "[@to_date-]+[@profit]")
        tax("taxed", "Profit taxed to date", _high("@taxed", "[@to_date]"))
        tax("losses", "Losses carried forward", "[@taxed]-[@to_date]")
        tax("tax_due", "Tax due", "tax_rate*([@taxed]-[@taxed-])")

        add("tax", "Tax", "-[@tax_due]")
        add("net", "Net cash", "[@before_tax]+[@tax]")
        add("net_real", "Net cash, real", "[@net]/[index]")
        add("discounted", "Discounted", "[@net]*[discount]")
        add("cumulative", "Discounted, to date", "[@cumulative-]+[@discounted]")

    def debt(self) -> None:
        """The loan, its cover, and the owners' cash."""
        self.start(_DEBT, f"The loan, in nominal {self.config.currency}")
        add, sculpted = self._adder(_DEBT), 'repayment="sculpted"'
        add("term", "Year of repayment (1 or 0)", "([age]>0)*([age]<=debt_years)", PLAIN)
        add(
            "to_start",
            "Value at the start of operation",
            "(1+debt_rate)^(construction_years-[year])",
            RATIO,
        )
        add("spent", "Outlay less grant", "-[outlay]-[grant]")
        even = "SUMPRODUCT([term:],[replacements:]/[index:])/SUM([term:])"
        add("reserve", "Reserve for replacements", f"[term]*[index]*{even}")
        self._carried("")
        add("drawn", "Drawn", "IF(loan>0,loan*[spent]/SUM([spent:]),0)")
        shapes = (f"[{x}]/SUMPRODUCT([{x}:],[to_start:])" for x in ("carries", "term"))
        shape = f"IF({sculpted},{','.join(shapes)})"
        add("service", "Debt service", f"IF(loan>0,SUMPRODUCT([drawn:],[to_start:])*{shape},0)")
        add("interest", "Interest", "debt_rate*[balance-]")
        add("balance", "Balance", "[balance-]+[interest]+[drawn]-[service]")
        add("cover", "Debt service cover", 'IF([service]>0,[cash]/[service],"")', RATIO)
        add("levered", "Profit to date, after interest", "[levered-]+[profit]-[interest]")
        add("levered_taxed", "Profit taxed to date", _high("levered_taxed", "[levered]"))
        add("levered_tax", "Tax after interest", "tax_rate*([levered_taxed]-[levered_taxed-])")
        add("equity", "Cash to equity", "[before_tax]-[levered_tax]+[drawn]-[service]")
        add("equity_real", "Cash to equity, real", "[equity]/[index]")

    def _carried(self, key: str, words: str = "") -> None:
        """A case's cash for debt service, whose tax leaves out that on the end value."""
        add = self._adder(_DEBT, key)
        plain = f"tax_rate*({_high('@taxed', '[@to_date]-[end_value]')}-[@taxed-])"
        operating = f"[@before_tax]-[replacements]-[end_value]-{plain}"
        add("cash", f"Cash for debt service{words}", f"[term]*({operating})+[reserve]")
        add("carries", f"Service that it carries{words}", "MAX(0,[@cash])/cover_ratio")

    def cautious(self) -> None:
        """The cash of the P90 years, their cover, and the loan that they carry."""
        self.start(_P90, f"If every year is a P90 year, in nominal {self.config.currency}")
        self.cash("p90_", _P90, _P90)
        self._carried("p90_", ", P90")
        add = self._adder(_DEBT, "p90_")
        add("cover", "Debt service cover, P90", 'IF([service]>0,[@cash]/[service],"")', RATIO)
        add("limit", "That service within the term", 'IF([term]>0,[@carries],"")')
        even = "[term]*MIN([@limit:])"
        add("service", "Service of the largest loan", f'IF(repayment="sculpted",[@carries],{even})')

    def prices(self) -> dict[str, str]:
        """Each cost per kg by secants, since tax is not linear in it. Returns their formulas."""
        self.start(_COST, "The prices per kg at which the NPV after tax is zero, by secants")
        add, penalty = self._adder(_COST), self.project.penalty
        add("weight", "Weight of the tax to date", "[discount]-[discount+]", RATIO)
        self.sheets.put(_COST, 2, 1, "Trial price")
        self.sheets.put(_COST, 3, 1, "Its NPV")
        unsold = "[vehicle_sales]"
        unpaid = (
            unsold
            + f"+[hydrogen_purchases]-[carbon_on_penalty]*{self._price('carbon_credit')}" * penalty
        )
        others = [x for x in self.lines[""] if x not in PRODUCTION and x != "tax_credit"]
        credit = "-[tax_credit]" * ("tax_credit" in self.lines[""])
        kg, other = (
            "([demand_kg]" + "-[bought_kg]" * penalty + ")",
            "+".join(f"[{x}]" for x in others),
        )
        # For each: what is left out of the profit, what else of the cash, and the indexed kg.
        figures = {
            "cost_per_kg_delivered": (unpaid, "", f"{kg}*[index]"),
            "cost_per_kg_delivered_nominal": (unpaid, "", kg),
            "levelised_cost_per_kg": (other, credit, "[made_kg]*[index]"),
            "levelised_cost_per_kg_nominal": (other, credit, "[made_kg]"),
            "break_even_price_per_kg": (unsold, "", f"[demand_kg]*{self._price('vehicle_sales')}"),
        }
        return {name: self._secants(name, *terms) for name, terms in figures.items()}

    def _secants(self, name: str, left_out: str, untaxed: str, kg: str) -> str:
        add = self._adder(_COST, name)
        add("cash", f"{_words(name)}: cash before tax", f"[before_tax]-({left_out}){untaxed}")
        add("profit", "Profit to date", f"[@profit-]+[profit]-({left_out})")
        add("kg", "kg times the price's index", kg)
        last = add("kg_to_date", "The same, to date", "[@kg_to_date-]+[@kg]")
        cash, volume = (f"SUMPRODUCT([{name}{x}:],[discount:])" for x in ("cash", "kg"))
        letters = [get_column_letter(last + 1 + turn) for turn in range(_SECANTS)]
        for turn, own in enumerate(letters):
            a, b = letters[turn - 2], letters[turn - 1]
            secant = f"IF(ABS({b}3-{a}3)<=1E-11*{volume},{b}2,{b}2-{b}3*({b}2-{a}2)/({b}3-{a}3))"
            price = [f"-{cash}/MAX({volume},1E-9)", f"{b}2+1", secant][min(turn, 2)]
            high = _high(f"@{turn}", f"[@profit]+{own}$2*[@kg_to_date]")
            number = add(str(turn), "Profit taxed to date", high)
            tax = f"tax_rate*SUMPRODUCT([{name}{turn}:],[weight:])"
            self.sheets.put(_COST, 2, number, Formula(price), RATIO)
            self.sheets.put(_COST, 3, number, Formula(f"{cash}+{own}2*{volume}-{tax}"), MONEY)
        return f"IF({volume}>0,'{_COST}'!{letters[-1]}2,\"none\")"

    def summary(self, prices: Mapping[str, str], ours: Mapping[str, Any], sample: bool) -> None:
        """The headline figures, beside those of the run."""
        sheets, money, debt = self.sheets, self.config.currency, ours.get("debt", {})

        def irr(column: str, guess: float | None) -> str:
            return f'IFERROR(IRR([{column}:],{guess or 0.05:.6f}),"none")'

        def least(column: str) -> str:
            return f'IF(loan>0,MIN([{column}:]),"none")'

        most = "debt_share*SUM([spent:])"
        carried = _repaid("carries")
        loan = f'IF({most}>0,IF(repayment="sculpted",MIN({most},{carried}),{most}),0)'
        rows = [
            ("npv", f"NPV after tax, {money}", "SUM([discounted:])", MONEY, ours),
            (
                "outlay",
                f"Outlay (CAPEX), real {money}",
                "-SUMPRODUCT([outlay:]/[index:])",
                MONEY,
                ours,
            ),
            ("irr", "IRR after tax, real", irr("net_real", ours["irr"]), SHARE, ours),
            ("irr_nominal", "IRR after tax, nominal", irr("net", ours["irr_nominal"]), SHARE, ours),
        ]
        if "if_" in self.cases:
            above = "SUM([discounted:])-SUM([if_discounted:])"
            own = {"npv_above_buying": ours["above_buying"]["npv"]}
            rows.append((*own, f"NPV against buying, {money}", above, MONEY, own))
        for name, formula in prices.items():
            rows.append((name, f"{_words(name)}, {money}", formula, RATIO, ours))
        lent = {
            "loan": (f"Loan, nominal {money}", loan, MONEY),
            "least_cover": ("Least debt service cover", least("cover"), RATIO),
            "equity_irr": ("Equity IRR, real", irr("equity_real", debt.get("equity_irr")), SHARE),
            "equity_irr_nominal": (
                *("Equity IRR, nominal", irr("equity", debt.get("equity_irr_nominal")), SHARE),
            ),
        }
        if "p90_" in self.cases:
            largest = f"Largest loan that a P90 year carries, nominal {money}"
            lent["least_cover_at_p90"] = "Least cover in a P90 year", least("p90_cover"), RATIO
            lent["largest_loan_at_p90"] = largest, _repaid("p90_service"), MONEY
        rows += [(name, *row, debt) for name, row in lent.items()]
        sheets.title(_SUMMARY, 1, "Project finance, from h2hub")
        caveat = "SAMPLE DATA: do not decide on synthetic prices. " * sample
        sheets.put(_SUMMARY, 2, 1, f"{caveat}Every figure follows the sheet {_INPUTS}. {_HELD}")
        sheets.headings(_SUMMARY, _HEADINGS, ["Figure", "Now", "In the run", "Key in finance.json"])
        for row, (name, text, formula, shown, part) in enumerate(rows, _HEADINGS + 1):
            sheets.put(_SUMMARY, row, 1, text)
            cell = sheets.put(_SUMMARY, row, 2, Formula(formula), shown)
            sheets.name(name if name == "loan" else f"result_{name}", cell)
            sheets.put(_SUMMARY, row, 3, part.get(name), shown)
            cell.alignment = RIGHT
            sheets.put(_SUMMARY, row, 4, name).alignment = RIGHT
            sheets.remark(_SUMMARY, row, 5, part.get("reasons", {}).get(name))
        note = (
            "Where cash changes sign more than once, a spreadsheet shows only one of several IRRs."
        )
        penalty = "NPV, returns and cover count the penalty for unmet demand as paid."
        for place, text in enumerate(
            [_CALCULATE, note, *[penalty] * self.project.penalty], row + 2
        ):
            sheets.put(_SUMMARY, place, 1, text)
        for letter, width in zip("ABCD", (50, 18, 18, 32), strict=True):
            sheets.book[_SUMMARY].column_dimensions[letter].width = width


def write_workbook(
    path: Path, cases: Cases, config: Any, ours: Mapping[str, Any], *, sample: bool = False
) -> None:
    """`ours` is the content of finance.json."""
    model = _Model(cases, config)
    model.inputs()
    model.timeline()
    model.cash("", _CASH, _TAX)
    if cases.buying:
        model.start(
            _BUYING, f"Building nothing and buying the hydrogen, in nominal {config.currency}"
        )
        model.cash("if_", _BUYING, _BUYING)
    model.debt()
    if cases.cautious:
        model.cautious()
    model.summary(model.prices(), ours, sample)
    model.sheets.save(path)
