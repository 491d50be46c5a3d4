"""Whether a series of the economy is a level or a rate of growth, and over which period, as its publisher's
codes or words say."""

import re
from collections.abc import Iterable
from typing import Literal

from stress_assets.tables import Column

Transformation = Literal["annualised", "on_year", "on_quarter", "difference", "level"]

_SAID: dict[Transformation, tuple[str, str]] = {
    "annualised": (
        r"PCH_ANN|_(PCA|CCA)$",
        r"annuali[sz]ed|compounded annual|annual rates?\b(?! of)|\bsaar\b",
    ),
    "on_year": (
        r"PCH_SM|PC_CHGPY|RCH_A$|(^|\.)(GY|G4|GYSA)$|_PC1$",
        r"(previous|preceding|last) year(?!.{0,3}prices)|year[- ](ago|earlier|on[- ]year|over[- ]year)"
        r"|\by ?[/o] ?y\b|over (1|one) year|annual (rate of change|growth|change|%)",
    ),
    "on_quarter": (
        r"PCH_PRE|PC_CHGPP|RCH_Q$|(^|\.)(G1|GPSA)$|_(PCH|CCH)$",
        r"(previous|preceding) (period|quarter)|(quarter|period)[- ](on|over)[- ](quarter|period)"
        r"|\bq ?[/o] ?q\b|quarterly (rate of change|growth|change)",
    ),
    "difference": (r"_(CHG|CH1)$", r"(?!)"),
    "level": (r"^(CLV|PD)_I\d\d$|^I\d\d(_\w+)?$|_M(EUR|NAC)$", r"\b(19|20)\d\d ?= ?100|\b[mb]illions?\b"),
}
"""The codes of Eurostat, of the SDMX list that the ECB and the OECD share and of FRED, and then words. The
first that fits holds, since an annualised rate is also one over the quarter before."""
_NOT_ADJUSTED = re.compile(r"^NSA$|(?i:\bunadjusted|n(ot|either) seasonally)")


def of(texts: Iterable[str]) -> Transformation | None:
    """`texts` are the series' header, its title and its other cells. A code may stand anywhere in one."""
    prose = " | ".join(texts)
    codes = re.findall(r"[\w.]+", prose)
    for kind, (code, words) in _SAID.items():
        if any(re.search(code, each) for each in codes) or re.search(words, prose.replace("_", " "), re.I):
            return kind
    return None


def objection(declared: Column, texts: Iterable[str]) -> str | None:
    """Why such a series cannot be the column's."""
    kind = of(texts := list(texts))
    if "growth" not in declared.name:
        # An interest rate is annualised too.
        is_level = kind in (None, "level") or (kind == "annualised" and declared.name.endswith("_pct"))
        return None if is_level else f"It is a change, and {declared.name} is a level."
    if kind == "on_year":
        return "Its growth is over the year before. Download that over the quarter before."
    if kind in ("level", "difference"):
        return f"It is a {kind}, and no rate of growth. Download the growth over the quarter before."
    if kind and any(map(_NOT_ADJUSTED.search, texts)):
        return (
            "Its growth is not adjusted for the seasons, which would swamp it. Download the adjusted series."
        )
    return None
