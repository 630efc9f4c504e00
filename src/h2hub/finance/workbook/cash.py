"""The workbook's cash flows and tax."""

from h2hub.finance.streams import label
from h2hub.finance.workbook.book import BUYING, CASH, TAX, Book, price_index, taxed_to_date
from h2hub.finance.workbook.sheets import PLAIN, RATIO, SHARE

# Each earlier purchase times the share that its age calls for.
_WRITTEN = "SUMPRODUCT([@paid:],SUMIF([year:],[year]-[year:],[share:]))"


def timeline(book: Book) -> None:
    """The years, and their indices."""
    book.start(CASH, f"Cash flows, in nominal {book.config.currency}, at each year's end")
    add = book.adder(CASH)
    add("year", "Year", ["0", *["[year-]+1"] * (book.sheets.years - 1)], PLAIN)
    add("age", "Year of operation", "MAX(0,[year]-construction_years)", PLAIN)
    add("index", "Price index", "(1+inflation)^[year]", RATIO)
    add("discount", "Discount factor, nominal", "1/([index]*(1+discount_rate)^[year])", RATIO)
    book.start(TAX, f"Tax without a loan, in nominal {book.config.currency}")
    add, rate = book.adder(TAX), "IF(depreciation_years<=10,2,1.5)/depreciation_years"
    macrs = (
        f"IF([year]=1,{rate}/2,IF([year]>depreciation_years+1,0,(1-[shares-])"
        f"*MIN(1,MAX({rate},1/(depreciation_years-[year]+1.5)))))"
    )
    straight = "([year]<=depreciation_years)/depreciation_years"
    share = f'IF([year]=0,0,IF(depreciation="macrs",{macrs},{straight}))'
    add("share", "Share written off, so many years after a purchase", share, SHARE)
    add("shares", "The same, to date", "[shares-]+[share]", SHARE)


def _grant(amount: str, cost: str) -> str:
    return f"IF({cost}>0,MIN(1,grant_share+{amount}/{cost}),0)"


def write(book: Book, key: str, sheet: str, tax_sheet: str) -> None:
    """A case's cash flows and tax."""
    add, units = book.adder(sheet, key), [book.units[n][0] for n in book.cases[key].units]

    def total(term: str, of: list[str] = units) -> str:
        return "(" + ("+".join(f"{x}_size*{term.replace('#', x)}" for x in of) or "0") + ")"

    cost, parts = total("#_price"), "MAX(1,construction_years)"
    renewed = [x for x in units if f"{x}_renewed" in book.sheets.columns]
    add("outlay", "Outlay (CAPEX)", f"-{cost}*([year]<{parts})/{parts}*[index]")
    amount = "0" if key == "if_" else "grant_amount"
    add("grant", "Grant", f"-[@outlay]*{_grant(amount, cost)}")
    add(
        "upkeep",
        "Upkeep (fixed O&M)",
        f"-{total('#_upkeep')}*([age]>0)*{price_index('upkeep')}",
    )
    index = price_index("replacements")
    add("replacements", "Replacements", f"-{total('#_price*[#_renewed]', renewed)}*{index}")
    add("end_value", "End value", f"{total('#_price*#_end')}*([age]=life_years)*{index}")
    live = {
        "vehicle_sales": "sale_price*[@demand_kg]",
        "hydrogen_purchases": "-purchase_price*[@bought_kg]",
        "subsidy": "premium*[@premium_kg]*([age]<=premium_years)",
    }
    for line in (lines := book.lines[key]):
        add(line, label(line), f"{live.get(line, f'[@given_{line}]')}*{price_index(line)}")
    earned = "+".join(f"[@{x}]" for x in ("upkeep", "end_value", *lines) if x != "tax_credit")
    rest = "[@outlay]+[@grant]+[@replacements]" + "+[@tax_credit]" * ("tax_credit" in lines)
    add("before_tax", "Cash before tax", f"{rest}+[@earned]")

    tax = book.adder(tax_sheet, key)
    first = "([year]=construction_years)*(SUM([@outlay:])+SUM([@grant:]))"
    tax("paid", "Purchases to write off", f"-[@replacements]-{first}")
    written = [*[_WRITTEN] * (book.sheets.years - 1), "SUM([@paid:])-[@written_to_date-]"]
    tax("written", "Depreciation", written)
    tax("written_to_date", "Depreciation to date", "[@written_to_date-]+[@written]")
    tax("earned", "Income less costs", earned)
    tax("profit", "Profit", "[@earned]-[@written]")
    tax("to_date", "Profit to date", "[@to_date-]+[@profit]")
    tax("taxed", "Profit taxed to date", taxed_to_date("@taxed", "[@to_date]"))
    tax("losses", "Losses carried forward", "[@taxed]-[@to_date]")
    tax("tax_due", "Tax due", "tax_rate*([@taxed]-[@taxed-])")

    add("tax", "Tax", "-[@tax_due]")
    add("net", "Net cash", "[@before_tax]+[@tax]")
    add("net_real", "Net cash, real", "[@net]/[index]")
    add("discounted", "Discounted", "[@net]*[discount]")
    add("cumulative", "Discounted, to date", "[@cumulative-]+[@discounted]")
    if key != "p90_":
        # As if the plant ran on: the last year has no end value, and writes off only its share.
        to_date = f"[@to_date]-[@end_value]+[@written]-{_WRITTEN}"
        last = f"-tax_rate*({taxed_to_date('@taxed', to_date)}-[@taxed-])"
        taxes = [*["[@tax]"] * (book.sheets.years - 1), f"({last})"]
        gains = [f"([@before_tax]-[@replacements]-[@end_value]+{x})*[discount]" for x in taxes]
        add("gain", "Discounted, without replacements and end value", gains)


def payback(book: Book, key: str, sheet: str) -> None:
    """The last time within the life at which the discounted cash turns positive."""
    add, reached = book.adder(sheet, key), "[@cumulative-]+[@gain]>=0"
    share = "(-[@cumulative-]/[@gain])"  # Of the year's cash, which is discounted as it comes.
    part = f"-LN(1-{share}*discount_rate/(1+discount_rate))/LN(1+discount_rate)"
    when = f"[year]-1+IF(discount_rate=0,{share},{part})"
    add(
        "payback", "Paid back after, years", f'IF(AND([@cumulative-]<0,{reached}),{when},"")', RATIO
    )
    add("repaid", "Paid back at the end (1 or 0)", f"([age]=life_years)*({reached})", PLAIN)


def against_buying(book: Book) -> None:
    """The hub's cash above that of building nothing."""
    add = book.adder(BUYING, "above_")
    for name, heading in (
        ("net", "The hub's net cash above it"),
        ("net_real", "The same, real"),
        ("discounted", "The same, discounted"),
        ("cumulative", "The same, to date"),
        ("gain", "Discounted, without replacements and end value"),
    ):
        add(name, heading, f"[{name}]-[if_{name}]")
    payback(book, "above_", BUYING)
