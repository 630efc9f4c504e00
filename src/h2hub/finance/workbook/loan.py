"""The workbook's loan: its payments and cover, and the owners' cash."""

from h2hub.finance.workbook.book import DEBT, Book, taxed_to_date
from h2hub.finance.workbook.sheets import PLAIN, RATIO


def repaid(service: str) -> str:
    """The loan that a column of payments repays, with its interest during construction."""
    owed = "SUMPRODUCT([spent:],[to_start:])"
    return f"SUMPRODUCT([{service}:],[to_start:])*IF({owed}>0,SUM([spent:])/{owed},1)"


def write(book: Book) -> None:
    """The loan, its cover, and the owners' cash."""
    book.start(DEBT, f"The loan, in nominal {book.config.currency}")
    add, sculpted = book.adder(DEBT), 'repayment="sculpted"'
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
    _carried(book, "")
    add("drawn", "Drawn", "IF(loan>0,loan*[spent]/SUM([spent:]),0)")
    shapes = (f"[{x}]/SUMPRODUCT([{x}:],[to_start:])" for x in ("carries", "term"))
    shape = f"IF({sculpted},{','.join(shapes)})"
    add("service", "Debt service", f"IF(loan>0,SUMPRODUCT([drawn:],[to_start:])*{shape},0)")
    add("interest", "Interest", "debt_rate*[balance-]")
    add("balance", "Balance", "[balance-]+[interest]+[drawn]-[service]")
    add("cover", "Debt service cover", 'IF([service]>0,[cash]/[service],"")', RATIO)
    add("levered", "Profit to date, after interest", "[levered-]+[profit]-[interest]")
    add("levered_taxed", "Profit taxed to date", taxed_to_date("levered_taxed", "[levered]"))
    add("levered_tax", "Tax after interest", "tax_rate*([levered_taxed]-[levered_taxed-])")
    add("equity", "Cash to equity", "[before_tax]-[levered_tax]+[drawn]-[service]")
    add("equity_real", "Cash to equity, real", "[equity]/[index]")


def _carried(book: Book, key: str, words: str = "") -> None:
    """A case's cash for debt service, whose tax leaves out that on the end value."""
    add = book.adder(DEBT, key)
    plain = f"tax_rate*({taxed_to_date('@taxed', '[@to_date]-[end_value]')}-[@taxed-])"
    operating = f"[@before_tax]-[replacements]-[end_value]-{plain}"
    add("cash", f"Cash for debt service{words}", f"[term]*({operating})+[reserve]")
    add("carries", f"Service that it carries{words}", "MAX(0,[@cash])/cover_ratio")


def at_p90(book: Book) -> None:
    """The cover in the P90 years, and the loan that they carry."""
    _carried(book, "p90_", ", P90")
    add = book.adder(DEBT, "p90_")
    add("cover", "Debt service cover, P90", 'IF([service]>0,[@cash]/[service],"")', RATIO)
    add("limit", "That service within the term", 'IF([term]>0,[@carries],"")')
    even = "[term]*MIN([@limit:])"
    add("service", "Service of the largest loan", f'IF(repayment="sculpted",[@carries],{even})')
