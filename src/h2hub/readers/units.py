"""Read the unit and the currency that a header states, and convert to the project's units."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from h2hub.readers import words

Quantity = Literal[
    "price", "power", "gas_price", "gas_demand", "hydrogen", "co2", "temperature", "flag", "output"
]
UNITS: dict[Quantity, str] = {
    "price": "per MWh",
    "power": "MW",
    "gas_price": "per MMBtu",
    "gas_demand": "MMBtu per hour",
    "hydrogen": "kg per hour",
    "co2": "kg per MWh",
    "temperature": "deg C",
    "flag": "0 to 1",
    "output": "MW, or MW per MW",
}
EXAMPLES: dict[Quantity, tuple[str, ...]] = {
    "price": ("EUR/MWh", "EUR/kWh", "ct/kWh"),
    "power": ("MW", "kW", "MWh", "kWh"),
    "gas_price": ("USD/MMBtu", "EUR/MWh", "CAD/GJ", "p/therm", "USD/1.037 MMBtu"),
    "gas_demand": ("MMBtu", "MMBtu/h", "GJ/day", "MWh", "0.0364 MMBtu"),
    "hydrogen": ("kg", "kg/h", "t/day", "Nm3/h"),
    "co2": ("kg/MWh", "g/kWh", "t/MWh", "lb/MWh"),
    "temperature": ("degC", "degF", "K"),
    "flag": (),
    "output": ("MW/MW", "%", "MW", "kW", "W", "kWh"),
}

_MWH_PER_MMBTU = 0.29307107
_HOUR = "[ -]?(?:hours?|stunden?|heures?|uur|ora|timm?e)"
_ENERGY_MWH = {
    r"mmbtu|million btu|dth|dekatherms?": _MWH_PER_MMBTU,
    r"therms?|thm|(?<=/)th": _MWH_PER_MMBTU / 10,
    rf"kw[ -]?h(?:rs?|el?|th)?|kilowatt{_HOUR}|квт.?(?:ч|год)|千瓦[时時]": 1e-3,
    rf"mw[ -]?h(?:rs?|el?|th)?|megawatt{_HOUR}|мвт.?(?:ч|год)|兆瓦[时時]": 1.0,
    r"gwh": 1e3,
    r"twh": 1e6,
    r"wh": 1e-6,
    r"mj": 1 / 3600,
    r"gj|gigajoules?": 1 / 3.6,
    r"tj": 1000 / 3.6,
}
_POWER_MW = {r"kw|kwt|kilowatts?": 1e-3, r"mw|maw|megawatts?": 1.0, r"gw": 1e3, r"w|watts?": 1e-6}
_MASS_KG = {
    r"kgs?|kilograms?": 1.0,
    r"t|tonnes?|metric tons?": 1e3,
    r"g|grams?": 1e-3,
    r"lbs?|pounds?": 0.45359237,
}
# Hydrogen at 0 deg C and 101.325 kPa.
_HYDROGEN_KG = {**_MASS_KG, r"nm3": 0.08988}
_HOURS = {r"h|hr|hour": 1.0, r"d|day|tag": 24.0, r"min|minute": 1 / 60, r"s|sec": 1 / 3600}
_VOLUMES = r"[ns]?m3|m?m?[cs]cf|m?mcf|bcf|mcm|cubic (?:f[eo]+t|met\w+)|tons?|litres?|liters?|gal"
_CENTS = (
    r"¢|(?<![a-z])(?:(?:euro)?cent(?:s|imes|imos|esimi)?|cts?|pence|gbp?x"
    r"|ore|snt|senttia?|rappen|paise|centavos?|grosz[ey]?|kurus|halere?u?|bani|sen)(?![a-z])"
    r"|(?<!\w)коп|[分銭] ?/"
    r"|(?<![a-z/])(?:c ?(?:€|eur|usd|\$)|(?:€|eur|us|\$)c|[cp]|rp\.?|gr)(?: ?/| kwh| therm)"
)
# Whether `x 100` was done or is to be done, a header does not say.
_FACTOR = r"(?:\bx|[*\u00d7]|wh ?/) ?10+\b|\b(?:0[.,]0*1|1/10+|100?) ?(?:[€$£]|[a-z]{3}) ?/"
_SCALES = {"1000": 1e3, "1,000": 1e3, "thousand": 1e3, "千": 1e3, "万": 1e4, "million": 1e6}

_DOLLARS = {"USD", "CAD", "AUD", "NZD", "SGD", "MXN", "CLP", "COP", "ARS", "HKD", "TWD"}
# Roughly how many make a euro, to tell a price per kWh from one per MWh, and cents from wholes.
_SIZES = {
    1: "EUR GBP CHF USD CAD AUD NZD SGD BGN BAM AZN BHD JOD KWD OMR PAB",
    5: "PLN RON BRL ILS MYR AED SAR QAR PEN GEL TND BYN LYD",
    10: "NOK SEK DKK CNY HKD HRK MAD GTQ BOB BWP GHS TJS TTD",
    25: "CZK MXN ZAR TRY TWD UAH THB MDL UYU EGP HNL NAD NIO ZMW",
    100: "JPY INR RUB ISK RSD PHP MKD ALL KES BDT DOP DZD ETB KGS MZN NPR",
    400: "HUF KZT PKR AMD CRC LKR XAF XOF",
    1000: "KRW CLP ARS NGN AOA IQD",
    4000: "COP MNT TZS UGX",
    20000: "IDR VND LAK PYG UZS",
}
PER_EURO = {code: size for size, codes in _SIZES.items() for code in codes.split()}
# These count anywhere in a header. The rest, as ALL or PEN, count in a unit or after a price.
_CODES = _DOLLARS | {"EUR", "GBP", "CHF", "NOK", "SEK", "DKK", "ISK", "PLN", "CZK", "HUF", "RON"}
_CODES |= {"BGN", "TRY", "UAH", "RUB", "JPY", "CNY", "KRW", "INR", "BRL", "ZAR", "PHP", "RSD"}
_SIGNS = {
    r"€|\beuros?\b|\beurocent": {"EUR"},
    r"£|\bpence\b|\bp ?/": {"GBP"},
    r"\bus ?\$|\bus dollars?": {"USD"},
    r"\bca?\$|\bcanadian dollars?": {"CAD"},
    r"\bau?\$": {"AUD"},
    r"\bnz\$": {"NZD"},
    r"\br\$": {"BRL"},
    r"\$|¢|\bdollars?\b": _DOLLARS,
    r"円|\byen\b": {"JPY"},
    r"¥|元": {"JPY", "CNY"},
    r"₹|\brs\b": {"INR"},
    r"\bzl\b": {"PLN"},
    r"\btl ?/|^tl$|₺|\bkurus": {"TRY"},
    r"\bkc\b|\bhaler": {"CZK"},
    r"\bft ?/|^ft$|\bforint": {"HUF"},
    r"\blei\b|\bbani\b": {"RON", "MDL"},
    r"\brappen\b|\bs?fr\.? ?/": {"CHF"},
    r"\brp\.? ?/": {"CHF", "IDR"},
    r"(?<!\w)руб|₽": {"RUB"},  # noqa: RUF001
    r"(?<!\w)грн|₴": {"UAH"},
    r"\bлв\b": {"BGN"},
    r"₩|원 ?/": {"KRW"},
    r"₪": {"ILS"},
    r"₱": {"PHP"},
    r"\bkr\b|\bore\b": {"NOK", "SEK", "DKK", "ISK"},
}


@dataclass(frozen=True)
class Unit:
    """The factor and shift that convert a file's unit to the project's."""

    factor: float = 1.0
    shift: float = 0.0
    amount: bool = False
    """An amount in each interval, as against a rate."""


class UnknownUnitError(Exception):
    """The text states a unit that cannot be converted to this quantity."""


def currencies(text: str) -> set[str]:
    """The currencies that the text may mean; empty if it names none."""
    # Some codes are also words and names.
    text = re.sub(r"\b(?:[Tt]ry|[Rr]on|[Cc]op|[Aa]rs|php)\b(?! ?/)", "", text)
    in_units = re.findall(r"(?<![A-Z])[A-Z]{3}(?= ?/|[ _]per)|^[A-Z]{3}$", text)
    parts = words.spaced(text).upper().split()
    for before, word, after in zip(["", *parts], parts, [*parts[1:], ""], strict=False):
        if word != "ALL" and (after in ("KWH", "MWH") or (not after and words.PRICE(before))):
            in_units.append(word)
    if codes := _CODES & set(parts) | PER_EURO.keys() & in_units:
        return codes
    plain = _plain(text)
    return next((set(found) for sign, found in _SIGNS.items() if re.search(sign, plain)), set())


def read_unit(text: str, quantity: Quantity, configured: bool = False) -> Unit | None:
    """The unit that a text states, if any; a configured one may hold a factor."""
    plain = _plain(text)

    def find(table: dict[str, float], within: str = plain) -> float | None:
        scales = r"\d*\.?\d+" if configured else "|".join(_SCALES)
        sizes = set()
        for pattern, size in table.items():
            found = re.search(
                rf"(?:(?<![\w.])({scales}) ?|(?<![a-z]))({pattern})(?![a-z\d])( ?[)\]/])?", within
            )
            # A single letter may be a zone or a site, unless it is written as units are.
            written = configured or within != plain or re.search(r"_[a-z]$", text)
            if found and (
                len(found[2]) > 1 or found[3] or (written and found.end() == len(within))
            ):
                sizes.add(size * (_SCALES.get(found[1]) or float(found[1] or 1)))
        if len(sizes) > 1 or 0 in sizes:
            raise UnknownUnitError
        return sizes.pop() if sizes else None

    if quantity == "flag":
        return None
    if quantity == "output" and (share := share_of_capacity(text)):
        return Unit(share)
    if quantity == "temperature":
        if re.search(r"(?:[°º(\[]|deg\w* ?|^|temp\w* )f\b|fahrenheit", plain):
            return Unit(5 / 9, -160 / 9)
        if re.search(r"(?:[(\[]|^|temp\w* )k\b|kelvin", plain):
            return Unit(1, -273.15)
        return Unit() if re.search(r"(?:[°º(\[]|deg\w* ?|^|temp\w* )c\b|celsius", plain) else None

    energy = find(_ENERGY_MWH)
    if quantity in ("price", "gas_price"):
        energy = energy or find(_POWER_MW, "".join(re.findall(r"/ ?\w+", plain)))
        if energy and not configured and re.search(_FACTOR, plain):
            raise UnknownUnitError
        if energy:
            per = _MWH_PER_MMBTU if quantity == "gas_price" else 1
            lot = None if configured else re.search(r"/ ?(100?) ?[a-z]", plain)
            return Unit(per / energy * _money(text) / (int(lot[1]) if lot else 1))
        if re.search(r"(?:[$€£]|\beur|\busd|\bcad) ?/ ?[a-z]|\bcents?\b|¢", plain):
            raise UnknownUnitError
    elif quantity == "co2":
        mass = find(_MASS_KG, re.sub(r"co2(?:\W?(?:eq?|aq))?\b", "", plain))
        if energy and mass:
            return Unit(mass / energy)
        if energy or mass:
            raise UnknownUnitError
    else:
        hours = find(_HOURS, "".join(re.findall(r"/ ?[a-z]+", plain)[-1:]))
        if quantity == "hydrogen":
            size = find(_HYDROGEN_KG, re.sub(r" ?h2\b", "", plain))
        else:
            per = _MWH_PER_MMBTU if quantity == "gas_demand" else 1
            if not energy and (power := find(_POWER_MW)):
                return Unit(power / per)
            size = energy and energy / per
        if size:
            return Unit(size / (hours or 1), amount=hours is None)
        if energy or find(_POWER_MW):
            raise UnknownUnitError
    if re.search(rf"(?<![a-z])(?:{_VOLUMES})(?![a-z])", plain):
        raise UnknownUnitError
    return None


def share_of_capacity(text: str) -> float | None:
    """The factor to MW per MW, if the text gives output against capacity."""
    plain, sizes = _plain(text), {"": 1e-6, "k": 1e-3, "m": 1.0, "g": 1e3}
    if ratio := re.search(
        r"(?:\b([kmg]?)wh?(?:ac)? ?)?(?:/|^per ) ?([kmg]?)w(?:p|dc|ac)?\b", plain
    ):
        return 1.0 if ratio[1] is None else sizes[ratio[1]] / sizes[ratio[2]]
    if re.search(r"%|per ?cent", plain):
        return 0.01
    return 1.0 if re.search(r"(?:capacity|load) factor|\bp\.u\b", plain) else None


@lru_cache(maxsize=1000)
def is_unit(text: str) -> bool:
    """Whether a text is a unit or a currency and nothing more, as after a number in a cell."""
    top, _, below = _plain(text).partition("/")
    units = "|".join([*_ENERGY_MWH, *_POWER_MW, *_HYDROGEN_KG, *_HOURS])
    money = re.fullmatch(r"(?:[^\W\d]|[$¢£¥.\u20a0-\u20bf]){1,8}", top.strip()) and (
        currencies(top.upper()) or re.search(_CENTS, top + "/" * bool(below))
    )
    measured = re.fullmatch(rf"(?:{units})(?: ?h2| ?co2)?|(?:[°º]|deg) ?[cf]", top.strip())
    timed = re.fullmatch("|".join(_HOURS), top.strip())
    return bool(
        (money or (measured and not timed) or (below and not top))
        and (not below or re.fullmatch(units, below.strip()))
    )


def unit_words(text: str) -> set[str]:
    """The words of a header or a unit, without a plain currency."""
    cents = {"cents"} if _money(text + "/") != 1 else set()
    parts = re.findall(r"[^\W_]+", re.sub(r"\b[a-z]{1,2}\$", "", _plain(text)))
    return cents | {part for part in parts if not currencies(part.upper())}


def unknown_money(text: str) -> str | None:
    """The word that a unit of price counts in, if it is no known currency or part of one."""
    found = re.search(r"([^\W\d]+)\.? ?/ ?(?:10*\s?)?[kmg]w", _plain(text))
    # A currency elsewhere in the text does not say what part of it this word is.
    units = re.findall(r"[^(\[/]*/", text) or [text]
    if not found or any(map(currencies, units)) or _money(text) != 1:
        return None
    return None if words.PRICE(found[1]) or words.VALUE.whole(found[1]) else found[1]


def _money(text: str) -> float:
    """The part or multiple of its currency that a unit of price counts in."""
    plain = _plain(text.replace("C$", "CAD"))
    sign = "|".join([r"[€$£]", *map(str.lower, PER_EURO)])
    if re.search(
        rf"(?<![\w.])(?:k|teur|1,?000|thousand|tsd\.?) ?(?:{sign}|(?<=teur)) ?/|тыс|千円", plain
    ):
        return 1000
    if re.search(r"\bmills? ?/", plain):
        return 0.001
    return 0.01 if re.search(_CENTS, plain) or "GBp" in text else 1


def _plain(text: str) -> str:
    text = re.sub(
        r"(?<=[a-z])(?=[MK]Wh?\b|EUR|USD|GBP|DKK)|(?<=EUR|USD|GBP|DKK)(?=[MKk]W)", " ", text
    )
    text = re.sub(r"(?<=[a-z])Per(?=[A-Z])", "/", text)
    plain = words.fold(text).lower().replace("_", " ")
    # Tools that tidy names turn kWh into k_wh.
    plain = re.sub(r"\b([kmg]) (wh?)\b", r"\1\2", plain)
    plain = re.sub(r"\b(kg|t|nm3|gj|mmbtu|dth) (h|hr|d|day)\b", r"\1/\2", plain)
    return re.sub(r" (?:per|pro|par|por) ", "/", plain)
