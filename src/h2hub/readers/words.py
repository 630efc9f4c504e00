"""What headers call things, in the languages of the larger markets."""

import re
import unicodedata
from functools import lru_cache


def fold(text: str) -> str:
    """Lower case without accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("ø", "o"))
    return unicodedata.normalize("NFC", re.sub("[\u0300-\u036f]", "", letters))


def squeeze(text: str) -> str:
    """What is left of a name without its case, accents, spacing and punctuation."""
    return re.sub(r"[\W_]+", "", fold(text))


@lru_cache(maxsize=20_000)
def spaced(text: str) -> str:
    """Folded words with one space between: `SpotPriceEUR` gives `spot price eur`."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z])(?!Wh?(?![a-z]))|(?<=UTC|GMT|DST)(?=[A-Z])", " ", text)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", fold(text)))


class Words:
    """Whole words, `+` for a space; a `*` lets a word run on at that end."""

    def __init__(self, words: str) -> None:
        options = [
            ("" if word[0] == "*" else r"\b")
            + fold(word).strip("*").replace("+", " ")
            + ("" if word[-1] == "*" else r"\b")
            for word in words.split()
        ]
        self._pattern = re.compile("|".join(options))

    def __call__(self, text: str) -> bool:
        """Whether the text holds one of the words."""
        return self._pattern.search(spaced(text)) is not None

    def whole(self, text: str) -> bool:
        """Whether the text is one of the words, and nothing more."""
        return self._pattern.fullmatch(spaced(text)) is not None


YEAR = Words("year yr yy yyyy jjjj aaaa jahr annee an ano anno jaar ar rok vuosi yıl год 年 년")  # noqa: RUF001
MONTH = Words(
    "month mo mon mth mm monat mois mes mese maand maned manad miesiac mesic kuukausi ay "
    "luna месяц 月 월"
)
DAY = Words("day dy dd tt doy tag jour dia giorno dag dzien den paiva gun zi день 日 일")
DATE = Words(
    "date* *date datum data dato fecha day dt *tag jour dia giorno dag doba paiva tarih дата *日* "
    "*mmdd"
)
HOUR = Words(
    "hour hours *hour hourending hr he hb h hh stunde* std heure* hora horas ora ore uur timme "
    "timer tunti godz* hodina saat час 시 *時*"
)
TIME = Words("time* *time *stamp epoch unix* *zeit* tid tijd aika czas mtu utc gmt время *时间*")
MINUTE = Words("minute minuten minuto minuut")
PERIOD = Words(
    "period* *period perioada interval* *interval sp tp quarter* qh block slot isp ptu pte "
    "position viertelstunde *コード* *コマ*"
)
POSITION = Words("position pos")
START = Words(
    "start* *starttime begin* hb from von anfang debut inicio inizio desde van fra fran od *開始*"
)
END = Words("end ends ending ended *endtime *ending he to until bis ende fin fine hasta tot til do")
# Times of an export or a revision, not of delivery.
BOOKKEEPING = Words(
    "creat* publi* updat* issu* modifi* download* export* generated revis* retriev* lastchanged "
    "erstellt stand emision run version printed"
)
REPEAT = Words("dst* repeat* duplicate summer* daylight sommerzeit fold")
ZONE = Words("time+zone timezone tz zeitzone utc+offset offset fuseau")
SUMMARY = Words(
    "total* subtotal sum summe gesamt* average avg mean mittel* durchschnitt moyenne media "
    "promedio min max minimum maximum base baseload peak* offpeak count"
)
AGGREGATE = Words("average* avg mean* block* aggregat* summar* total* stat* daily monthly")
DELIVERY = Words("deliver* liefer* livraison entrega consegna levering* dostaw*")
SCALE = Words("multiplier scale scaling divisor exponent")
NOTE = Words("source* note* quelle fuente fonte copyright disclaimer end+of footnote* remark*")
IDENTIFIER = Words(
    "id ptid pnodeid geoid version* flag code index idx unnamed pos group row nr sequence quality "
    "revision rid intervention runno latitude longitude status filled resolution week weekday dow "
    "seq rank"
)
PLACE = Words("zone area node region hub location station point country name pnode")
UNIT = Words("unit units einheit unite unidad uom currency wahrung devise moneda valuta")
TRUE = {"true", "yes", "y", "ja", "oui", "si", "wahr", "vrai", "on"}
FALSE = {"false", "no", "n", "nein", "non", "falsch", "faux", "off"}

PRICE = Words(
    "*price* *preis* prix precio* preco* prezz* *prijs* *pris pris* hinta cena ceny pret fiyat* "
    "lmp lbmp rrp hoep spp smp mcp pld pun ptf rce цена *プライス* *価格* *价格* *电价*"
)
VALUE = Words("value values cost costs rate tariff spot wert kosten currency")
# Parts of a price, and prices of something other than delivered energy.
COMPONENT = Words(
    "loss* cong* mcc mlc mec mce mcl mghg component system+energy predispatch or+10 or+30 "
    "reserve regulation forecast* ravg rolling exchange+rate exr fx price+cap price+floor"
)
FUEL_PRICE = Words("gas+pri* *gaspr* *gas+preis* prix+du+gaz ttf coal+price* oil+price*")
CARBON_PRICE = Words("carbon+price* co+2+pr* eua")
AMOUNT = Words("cost costs *kosten amount *betrag turnover umsatz revenue* charge charges")
VOLUME = Words("*volume* volumen menge quantity *量*")
POWER = Words(
    "*demand* load *last *verbrauch* consum* consommation demanda carga carico forbruk power "
    "leistung mw kw gw *需要*"
)
TEMPERATURE = Words("temp *temperat* tavg lampotila *気温*")
NOT_AIR = Words("dew* taupunkt rosee wet apparent feels soil")
HYDROGEN = Words("hydrogen* h+2 wasserstoff* kg mass dispensed amount quantity menge")
GAS = Words("*gas* gaz mmbtu gj therm* dth")
CO2 = Words("co+2 *co+2* carbon emission* intensity")
OUTPUT = Words(
    "output generat* product* electricity power energy yield capacity+factor *erzeugung leistung"
)
WEATHER = Words("irradia* *radiation ghi dni dhi poa speed direction temperat* pressure albedo")
FLAG = Words("flag event* active activation* response dr called")

_MONTHS = (
    "jan ene gen sty",
    "feb fev lut",
    "mar mrz maer maa mrt",
    "apr avr abr kwi",
    "may mai mag mei maj",
    "jun juin giu cze",
    "jul juil lug lip",
    "aug aou ago sie",
    "sep set wrz",
    "oct okt ott out paz",
    "nov lis",
    "dec dez dic des gru",
)


def month_number(name: str) -> int:
    """1 to 12, or 0 for a word that names no month."""
    word = fold(name)
    return next((n for n, stems in enumerate(_MONTHS, 1) if word.startswith((*stems.split(),))), 0)
