"""What the columns of one share's daily prices mean: by their headers, or in any language by their values."""

import re
import unicodedata
from itertools import combinations
from typing import NamedTuple

import pandas as pd

from stress_assets.inputs.reading.sheets import squeezed

_ENGLISH = {
    "close": "close closing closelast last lasttraded ltp pxlast price",
    "adjusted": "adjclose adjustedclose closeadj closeadjusted adjclosing adjustedclosing adjusted adj",
    "open": "open opening pxopen",
    "high": "high highest dayhigh pxhigh max",
    "low": "low lowest daylow pxlow min",
    "volume": "volume vol totaltradedquantity tottrdqty sharestraded noofshares totalvolume pxvolume",
    "split": "splitcoefficient splitfactor splitratio stocksplits split splits",
    "other": "prevclose previousclose adjopen adjhigh adjlow adjvolume vwap average turnover change "
    "changepct trades dividend dividends dividendamount divcash bid ask",
}
"""Where a file has several headers of one meaning, the earlier word is the better."""
_TRANSLATED = {
    "close": "schlusskurs schluss zuletzt kurs cloture dernier cierre ultimo chiusura fechamento slot "
    "slotkoers zamkniecie slutkurs stangningskurs lukkekurs sluttkurs kapanis "
    "закрытие 终值 收盘 收盘价 終値 종가",
    "open": "erster eroffnung ouverture apertura abertura otwarcie oppning acilis "
    "открытие 开盘 开盘价 始値 시가",
    "high": "hoch plushaut maximo massimo maxima hoog najwyzszy hogsta yuksek максимум 最高 最高价 高値 고가",
    "low": "tief plusbas minimo minima laag najnizszy lagsta dusuk минимум 最低 最低价 安値 저가",
    "volume": "volumen stuecke stucke umsatz wolumen volym volumi hacim объем 成交量 出来高 거래량",
}
_WIDEST_RANGE = 1.1
"""On a usual day, a share's high is less than this many times its low."""
_NEIGHBOURS = 6
"""The four prices stand within so many columns."""


def _plain(header: str) -> str:
    """Without accents, a leading number, a unit in brackets, or the word price."""
    header = re.sub(r"^\d+\. |\s*[(\[].*[)\]]$", "", header).replace("ı", "i")
    letters = "".join(
        each for each in unicodedata.normalize("NFD", header) if not unicodedata.combining(each)
    )
    return re.sub(r"(?<=.)price$", "", squeezed(letters))


def in_english(headers: list[str]) -> dict[str, int]:
    """The position of each meaning that these headers have."""
    plain, found = [_plain(header) for header in headers], {}
    for name, words in _ENGLISH.items():
        if word := next((word for word in words.split() if word in plain), None):
            found[name] = plain.index(word)
    return found


def meaning(header: str) -> str | None:
    """`close`, `open`, `volume` and so on, in any of the languages that are known."""
    plain = _plain(header)
    known = (*_ENGLISH.items(), *_TRANSLATED.items())
    return next((name for name, words in known if plain in words.split()), None)


class DayRange(NamedTuple):
    """The headers of one share's open, high, low and close."""

    headers: list[str]
    close: str | None
    """`None` if nothing tells it from the open."""


def _close_of(first: pd.Series, second: pd.Series) -> str | None:
    """A day opens near the last close, while its close is two days' moves from the last open."""
    first_opens = (first - second.shift()).abs().mean()
    second_opens = (second - first.shift()).abs().mean()
    if len(first) < 5 or max(first_opens, second_opens) <= 2 * min(first_opens, second_opens):
        return None
    return str(second.name if first_opens < second_opens else first.name)


def _as_range(four: pd.DataFrame) -> DayRange | None:
    four = four[(four > 0).all(axis=1)]
    if four.empty:
        return None
    low, first, second, high = (four[name] for name in four.mean().sort_values(kind="stable").index)
    bounded = (four.max(axis=1) == high) & (four.min(axis=1) == low)
    if bounded.mean() < 0.98 or not 1 < (high / low).median() < _WIDEST_RANGE:
        return None
    # Four banks at like prices may keep their order too. They stay further apart than a day's move.
    rises_and_falls = (first > second).any() and (first < second).any()
    moves_as_far = not (high - low).median() > 10 * first.diff().abs().mean()
    tickers = all(re.fullmatch(r"[A-Z0-9.-]{1,6}", name) for name in four)
    if moves_as_far and (not tickers or (rises_and_falls and len(four) >= 20)):
        return DayRange(list(four), _close_of(first, second))
    return None


def day_range(columns: pd.DataFrame) -> DayRange | None:
    """Four columns of which one is always the highest and one the lowest, close together. The rows are in the
    order of their dates."""
    names = list(columns)
    if len(names) > 3 * _NEIGHBOURS:
        return None
    for start, name in enumerate(names):
        for others in combinations(names[start + 1 : start + _NEIGHBOURS], 3):
            if found := _as_range(columns[[name, *others]]):
                return found
    return None
