"""The workbook's costs per kg."""

from openpyxl.utils import get_column_letter

from h2hub.finance.streams import PRODUCTION, label
from h2hub.finance.workbook.book import COST, Book, price_index, taxed_to_date
from h2hub.finance.workbook.sheets import MONEY, RATIO, Formula

_SECANTS = 10


def words(price: str) -> str:
    """A price's key in words, with its terms."""
    terms = "nominal" if price.endswith("nominal") else "in year 0" if "even" in price else "real"
    return f"{label(price.removesuffix('_nominal')).replace('Break even', 'Break-even')}, {terms}"


def write(book: Book) -> dict[str, str]:
    """Each cost per kg by secants, since tax is not linear in it. Returns their formulas."""
    book.start(COST, "The prices per kg at which the NPV after tax is zero, by secants")
    add, penalty = book.adder(COST), book.project.penalty
    add("weight", "Weight of the tax to date", "[discount]-[discount+]", RATIO)
    book.sheets.put(COST, 2, 1, "Trial price")
    book.sheets.put(COST, 3, 1, "Its NPV")
    unsold = "[vehicle_sales]"
    unpaid = (
        unsold
        + f"+[hydrogen_purchases]-[carbon_on_penalty]*{price_index('carbon_credit')}" * penalty
    )
    others = [x for x in book.lines[""] if x not in PRODUCTION and x != "tax_credit"]
    credit = "-[tax_credit]" * ("tax_credit" in book.lines[""])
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
        "break_even_price_per_kg": (unsold, "", f"[demand_kg]*{price_index('vehicle_sales')}"),
    }
    return {name: _secants(book, name, *terms) for name, terms in figures.items()}


def _secants(book: Book, name: str, left_out: str, untaxed: str, kg: str) -> str:
    add = book.adder(COST, name)
    add("cash", f"{words(name)}: cash before tax", f"[before_tax]-({left_out}){untaxed}")
    add("profit", "Profit to date", f"[@profit-]+[profit]-({left_out})")
    add("kg", "kg times the price's index", kg)
    last = add("kg_to_date", "The same, to date", "[@kg_to_date-]+[@kg]")
    cash, volume = (f"SUMPRODUCT([{name}{x}:],[discount:])" for x in ("cash", "kg"))
    letters = [get_column_letter(last + 1 + turn) for turn in range(_SECANTS)]
    for turn, own in enumerate(letters):
        a, b = letters[turn - 2], letters[turn - 1]
        secant = f"IF(ABS({b}3-{a}3)<=1E-11*{volume},{b}2,{b}2-{b}3*({b}2-{a}2)/({b}3-{a}3))"
        price = [f"-{cash}/MAX({volume},1E-9)", f"{b}2+1", secant][min(turn, 2)]
        high = taxed_to_date(f"@{turn}", f"[@profit]+{own}$2*[@kg_to_date]")
        number = add(str(turn), "Profit taxed to date", high)
        tax = f"tax_rate*SUMPRODUCT([{name}{turn}:],[weight:])"
        book.sheets.put(COST, 2, number, Formula(price), RATIO)
        book.sheets.put(COST, 3, number, Formula(f"{cash}+{own}2*{volume}-{tax}"), MONEY)
    return f"IF({volume}>0,'{COST}'!{letters[-1]}2,\"none\")"
