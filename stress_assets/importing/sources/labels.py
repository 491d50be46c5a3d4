"""What a file's name or a column's header says of its numbers."""

import re
from typing import NamedTuple

import pandas as pd

from stress_assets.errors import InputError
from stress_assets.importing.sources import price_columns
from stress_assets.importing.sources.download import Download
from stress_assets.inputs.reading.sheets import squeezed
from stress_assets.tables import INPUTS

CURRENCIES = [
    "USD",
    "EUR",
    "GBP",
    "CHF",
    "JPY",
    "CAD",
    "AUD",
    "NZD",
    "SEK",
    "NOK",
    "DKK",
    "PLN",
    "CZK",
    "HUF",
    "CNY",
    "HKD",
    "SGD",
    "INR",
    "KRW",
    "BRL",
    "MXN",
    "ZAR",
    "ILS",
    "SAR",
    "AED",
]
_GENERIC = re.compile(
    r"(?i)\d[\d.-]*\d{2}|\d+(d|y|mo|wk)|(\d{4})?q[1-4]|v\d|adj|adjusted|banks?|book\d*|cds|chart|close|copy|csv|daily|data|download|"
    r"export|fdic|file|final|finance|financials|hist|historical|history|kurse|market|max|monthly|new|old|out|output|prices?|"
    r"quotes?|results?|returns?|shares?|sheet\d*|spreads?|stocks?|table|test|values?|weekly|yahoo|yfinance|historical\w*"
)
_FIELDS = {
    *("open", "high", "low", "close", "adjclose", "closelast", "last", "lastprice", "price", "volume", "vol"),
    *("change", "changepct", "pctchg", "net", "turnover", "bid", "ask", "mid", "pxlast", "value", "spread"),
    *(
        "dividends",
        "stocksplits",
        "return",
        "marketcap",
        "totalassets",
        "stockholdersequity",
        "totalliabilities",
    ),
    *(
        "erster",
        "hoch",
        "tief",
        "schluss",
        "schlusskurs",
        "stuecke",
        "stücke",
        "volumen",
        "kurs",
        "wert",
        "umsatz",
    ),
    *("eröffnung", "zuletzt", "ouverture", "plushaut", "plusbas", "clôture", "dernier", "apertura", "cierre"),
    *("máximo", "mínimo", "último", "volumen", "chiusura", "massimo", "minimo", "ultimo"),
}
OF_A_SHARE = ("price", "market_cap", "total_return")
ECONOMY = r"(?i)(?<![a-z])(gdp|unemployment|inflation|cpi|hicp|(house|property) prices?)(?![a-z])"
_COMMODITY = re.compile(r"(?i)(brent|wti|crude|oil|gold|silver|copper)(\W+(crude|oil|price|spot))*")
_YIELD = re.compile(r"(?i)(?<![a-z])(yields?|gilts?|treasury|rates?|libor|euribor|sofr|futures)(?![a-z])")
_COLUMN_WORDS = {
    "market_cap": r"(market|mkt|curmkt)(cap\w*|values?)|mcap|mv",
    "price": r"(share|stock|closing)?prices?",
    "total_return": r"(daily|total)?(ret|returns?)",
    "spread_bp": r"(cds|par|mid)?spreads?(bps?)?|cds",
    "total_assets": r"(total)?assets?",
}
_INDICES = {
    "S&P 500": ("GSPC", "SPX", "SP500", "SPCOMP"),
    "the Dow Jones": ("DJI", "DJIA", "INDU"),
    "the Nasdaq Composite": ("IXIC", "NASDAQCOM", "CCMP"),
    "the Russell 3000": ("RUA", "RAY"),
    "the Wilshire 5000": ("W5000",),
    "the NYSE Composite": ("NYA",),
    "STOXX Europe 600": ("STOXX", "SXXP", "STOXX600"),
    "EURO STOXX 50": ("STOXX50E", "SX5E"),
    "the FTSE 100": ("FTSE", "UKX", "FTSE100"),
    "the DAX": ("GDAXI", "DAX"),
    "the CAC 40": ("FCHI", "CAC40"),
    "the SMI": ("SSMI",),
    "the IBEX 35": ("IBEX",),
    "the Nikkei 225": ("N225", "NKY", "NIKKEI225", "NK225", "NI225", "NIKKEI"),
    "TOPIX": ("TOPIX", "TPX", "TOPX"),
    "the KOSPI": ("KOSPI", "KS11"),
    "the Nifty 50": ("NIFTY", "NIFTY50", "NSEI"),
    "the Sensex": ("SENSEX", "BSESN"),
    "the Ibovespa": ("IBOV", "IBOVESPA", "BOVESPA", "BVSP"),
    "the FTSE MIB": ("FTSEMIB",),
    "the Hang Seng": ("HSI",),
    "the S&P/TSX": ("GSPTSE", "SPTSX"),
    "the ASX 200": ("AXJO", "AS51"),
}
_INDEX_WORDS = re.compile(
    r"(?i)^[\^.$]|(?<![a-z.])(index|idx|composite|benchmark|vix|vstoxx|msci|ftse|s&p|nasdaq|nikkei|topix|russell"
    r"|(euro ?)?stoxx(?: banks)?|dow jones|hang ?seng|kospi|nifty|sensex|[mst]?dax|cac|aex|atx"
    r"|omx[a-z]{0,4}|wig|bist|bkx|xlf|kbe|kre|spy|etf|sx7[ep]|sse|tsx|asx|smi)"
    r"(?![a-z.])(?! ?(bank|financ|hold|group|inc|corp))"
    r"|^(csi|psi|bel|ibex|mib|ta|jse|nzx|set|sp|spx|nk|ndx)[ _-]?\d{2,4}$"
)


def is_field(header: str) -> bool:
    """Whether it names a kind of number, and so no bank."""
    declared = (column.name for table in INPUTS.values() for column in table.values)
    return squeezed(header) in _FIELDS or squeezed(header) in map(squeezed, declared)


def column_named(header: str) -> str | None:
    """The column of `market_data` or `cds_spreads` that a header such as `Close` or `MktCap` stands for."""
    if price_columns.meaning(header) == "close":
        return "price"
    return next(
        (name for name, words in _COLUMN_WORDS.items() if re.fullmatch(words, squeezed(header))), None
    )


def names_another(header: str, column: str) -> bool:
    """Whether the header says that its numbers are something else than this column's."""
    if squeezed(header) in (squeezed(column), "value", "wert"):
        return False
    if named := column_named(header):
        # Vendors head the last quote of anything as a close or a price.
        return named != column and (named != "price" or column in OF_A_SHARE)
    if price_columns.meaning(header):
        return True
    return column in OF_A_SHARE and (is_field(header) or is_no_share(header))


def says_cds(text: str) -> bool:
    return bool(re.search(r"(?i)(?<![a-z])cds(?![a-z])", text))


def is_no_share(label: str) -> bool:
    """Whether it names a series of the economy, a maturity, a yield, a currency or a commodity."""
    pair = re.fullmatch(r"([A-Z]{3})[ /_-]?([A-Z]{3})?", label.upper())
    is_currency = bool(pair and all(each in CURRENCIES for each in pair.groups() if each))
    is_commodity = bool(_COMMODITY.fullmatch(label)) and not (label.isupper() and len(label) < 5)
    is_rate = bool(_YIELD.search(label) or _TENOR.fullmatch(label))
    return is_currency or is_commodity or is_rate or bool(re.search(ECONOMY, label))


def broad_index(label: str) -> str | None:
    """The name of the broad share index that a ticker or header stands for."""
    plain = squeezed(re.sub(r"(?i)\s+index$", "", label)).upper()
    return next((name for name, tickers in _INDICES.items() if plain in tickers), None)


def is_index(label: str) -> bool:
    return bool(broad_index(label) or _INDEX_WORDS.search(label))


def bank_in_name(download: Download, stem: str | None = None) -> str | None:
    """The file's name without the words that downloads and people add to a bank's. `None` if that is all."""
    stem = download.path.stem if stem is None else stem
    if download.is_bank(stem):
        return stem
    stem = re.sub(r"^([a-z0-9]+)(_us)?_d$", r"\1", stem)  # Stooq marks its daily files so.
    words = re.split(r"[ _]+", re.sub(r"\s*\(\d+\)| - Copy", "", stem).strip())
    if len(words) == 1 and re.fullmatch(r"\d{4}\.[A-Za-z]+", words[0]):
        return words[0].upper()

    def generic(word: str) -> bool:
        return all(not part or _GENERIC.fullmatch(part) for part in re.split(r"-(?=\D)|(?<=\D)-", word))

    # "Bank" belongs to a name, unless it is all of it.
    while words and generic(words[-1]) and (words[-1].lower() != "bank" or all(map(generic, words))):
        words.pop()
    while len(words) > 1 and generic(words[0]) and words[0].lower() != "bank":
        words.pop(0)
    name = " ".join(words)
    while (cut := name.rpartition("-"))[0] and cut[2] and (generic(cut[2]) or cut[2].isdigit()):
        name = cut[0]
    return None if generic(name) else name if " " in name else name.upper()


def one_bank(download: Download, stem: str | None = None) -> str:
    """The bank of a file that names none inside."""
    if len(download.options.banks) == 1:
        return download.options.banks[0]
    if name := bank_in_name(download, stem):
        return name
    raise InputError("Neither its name nor its content says which bank it is. Add --bank and the bank's id.")


class Contract(NamedTuple):
    bank: str
    tenor: float | None
    seniority: str | None
    currency: str | None


_TENOR = re.compile(r"(?i)(?<![^\W_])(\d+(?:\.\d+)?)[ -]?(m|mo|months?|y|yrs?|years?)(?![^\W_])")
_SENIORITIES = {
    "subordinated": r"sub|subord|subordinated|sublt2|jrsubut2|junior",
    "non-preferred": r"sla|snrlac|snp|snac|non[- ]?preferred",
    "senior": r"sr|snr|sen|senior|snrfor",
}
_CLAUSE = r"cds|d14|corp$|(xr|mr|mm|cr)(14)?|prem\.?|mid|spreads?|bps?"


def _word(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?i)(?<![^\W_])({pattern})(?![^\W_])")


def contract(text: str) -> Contract:
    """A CDS as its name describes it. The bank is what stands before the first of the terms."""
    tenor, currency = _TENOR.search(text), _word("|".join(CURRENCIES)).search(text, 1)
    ranks = {name: match for name, words in _SENIORITIES.items() if (match := _word(words).search(text))}
    terms = [tenor, currency, *ranks.values(), _word("cds|d14|spreads?").search(text)]
    bank = text[: min((match.start() for match in terms if match), default=len(text))].strip(" _-(")
    if not bank:
        every = "|".join([*_SENIORITIES.values(), *CURRENCIES, _CLAUSE])
        bank = " ".join(_word(every).sub(" ", _TENOR.sub(" ", text)).replace("_", " ").split()).strip(" -()")
    years = float(tenor[1]) / (12 if tenor[2][0] in "mM" else 1) if tenor else None
    return Contract(bank, years, next(iter(ranks), None), currency[1].upper() if currency else None)


def frequency(dates: pd.Series, banks: pd.Series | None = None) -> str | None:
    """From the usual spacing of each bank's dates. `None` with too few to tell."""
    rows = pd.DataFrame({"date": dates, "bank": "" if banks is None else banks}).dropna().drop_duplicates()
    gaps = rows.sort_values("date").groupby("bank")["date"].diff().dt.days.dropna()
    if gaps.empty or (len(gaps) < 2 and gaps.min() > 4):
        return None
    usual = gaps.quantile(0.4, interpolation="lower")
    spacings = {"daily": 4, "weekly": 12, "monthly": 45, "quarterly": 135}
    return next((name for name, most in spacings.items() if usual <= most), "yearly")
