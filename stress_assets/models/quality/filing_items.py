"""Does each item of a filing fit its others? A slip in one bank hides among its neighbours' right figures.

The bounds lie well outside all that some 40,000 real filings show, trust banks' and failing banks' among
them.
"""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Flags, Floats
from stress_assets.models.quality.finding import Finding

RULE = "filing_items"
_CAPITAL = ("cet1_capital", "tier1_capital")
_INCOME = ("net_income", "net_income_ytd", "pre_provision_revenue", "interest_expense")
_DIVIDENDS = ("common_dividends", "preferred_dividends")
_SIZES = ["book_equity", "rwa", "deposits", "loans", "cet1_capital"]
_BOUNDS = {
    ("rwa", "total_assets"): (0.002, 3),
    ("cet1_capital", "tier1_capital"): (0.2, 1.2),
    ("htm_fair_value", "htm_cost"): (0.05, 20),
    ("afs_fair_value", "afs_cost"): (0.05, 20),
    ("uninsured_deposits", "deposits"): (0, 1.5),
    ("allowance", "total_assets"): (0, 0.5),
    ("nonperforming_assets", "total_assets"): (0, 1),
    ("short_term_wholesale_funding", "total_assets"): (0, 1.1),
}
"""Of one item over another, where both are above zero."""
_JUMPING = ["total_assets", "book_equity", "rwa", *_CAPITAL]
ITEMS = sorted(
    {
        *_CAPITAL,
        *_INCOME,
        *_DIVIDENDS,
        *_SIZES,
        "intangible_assets",
        *(name for pair in _BOUNDS for name in pair),
    }
)
_IN_FORCE_DAYS = 370


class Misfit(NamedTuple):
    holds: Flags
    item: str
    beside: str
    likely: str = ""


def _over(amounts: Floats, others: Floats) -> Floats:
    """NaN unless both are above zero."""
    return np.where(amounts > 0, amounts, np.nan) / np.where(others > 0, others, np.nan)


def _capital(filed: dict[str, Floats], item: str) -> Iterator[Misfit]:
    capital, assets, equity = filed[item], filed["total_assets"], filed["book_equity"]
    tangible = equity - np.nan_to_num(filed["intangible_assets"])
    # A failing bank can really have next to no capital, and must not be hidden for it.
    share = _over(capital, np.where(tangible > 0.03 * assets, tangible, np.nan))
    to_its_ratio = _over(capital, 100 * _over(tangible, filed["rwa"]))
    like_its_ratio = (np.abs(np.log(to_its_ratio)) < np.log(1.5)) & (capital < 40)
    too_large = capital - equity > 0.25 * assets
    likely = " That looks like its ratio."
    yield Misfit(like_its_ratio & ((share < 0.4) | too_large), item, "book_equity", likely)
    yield Misfit((share < 0.05) | too_large, item, "book_equity")


def _flows(filed: dict[str, Floats]) -> Iterator[Misfit]:
    assets = filed["total_assets"]
    # A trust bank earns fees on assets that are not its own, and has little but equity.
    most = np.where(filed["book_equity"] > 0.25 * assets, 2.0, 0.3) * assets
    for item in _INCOME:
        yield Misfit(np.abs(filed[item]) > most * (2 if item.endswith("ytd") else 1), item, "total_assets")
    for item in _DIVIDENDS:
        beyond_revenue = ~(filed[item] < 10 * filed["pre_provision_revenue"])
        yield Misfit((filed[item] > most) & beyond_revenue, item, "total_assets")


def _misfits(filed: dict[str, Floats]) -> Iterator[Misfit]:
    sizes = np.abs([filed[name] for name in _SIZES])
    dwarfed = (np.isfinite(sizes).sum(axis=0) > 1) & (np.fmax.reduce(sizes) < 0.002 * filed["total_assets"])
    yield Misfit(dwarfed, "total_assets", "book_equity")
    for (item, beside), (least, most) in _BOUNDS.items():
        ratio = _over(filed[item], filed[beside])
        yield Misfit((ratio > most) | (ratio < least), item, beside)
    for item in _CAPITAL:
        yield from _capital(filed, item)
    yield from _flows(filed)


def _lone_jumps(filings: pd.DataFrame, misfit: Flags) -> Iterator[tuple[int, str]]:
    """A digit lost or added: one size moves by a power of ten from the bank's filing before, while its
    others stay. A failing bank loses its equity with its capital, and a merger moves all."""
    sizes = filings[_JUMPING].where(filings[_JUMPING] > 0).astype(float)
    places = pd.Series(np.arange(len(filings)), filings.index).groupby(filings["bank_id"]).shift()
    before = sizes.groupby(filings["bank_id"]).shift().to_numpy()
    moves = np.abs(np.log(sizes.to_numpy() / before))
    digits = moves / np.log(10)
    steady, jumped = moves < np.log(1.25), (digits > 0.5) & (np.abs(digits - digits.round()) < np.log10(1.2))
    alone = (
        (jumped.sum(axis=1) == 1)
        & (steady.sum(axis=1) >= 2)
        & (steady | jumped | np.isnan(moves)).all(axis=1)
    )
    wrong = misfit.copy()
    for place in np.flatnonzero(alone & ~jumped[:, _JUMPING.index("book_equity")] & ~misfit):
        # The way back from a wrong figure is no jump.
        if not wrong[int(places.iloc[place])]:
            wrong[place], item = True, int(jumped[place].argmax())
            amounts = f"{sizes.iloc[place, item]:,.10g} after {before[place, item]:,.10g}"
            yield int(place), f"It files {_JUMPING[item]} of {amounts}, while its other sizes hardly move."


def _in_use_until(filing: pd.Series, filings: pd.DataFrame, today: np.datetime64) -> np.datetime64:
    """Each item counts until a later filing gives it."""
    later = filings[
        (filings["bank_id"] == filing["bank_id"]) & (filings["period_end"] > filing["period_end"])
    ]
    replaced = later[filing[ITEMS].dropna().index].notna().cummax().all(axis=1)
    ends = [today, np.datetime64(filing["period_end"], "D") + _IN_FORCE_DAYS]
    return min([*ends, *(later["period_end"][replaced].to_numpy(dtype="datetime64[D]") - 1)])


def check(filings: pd.DataFrame, today: np.datetime64) -> Iterator[tuple[str, Finding]]:
    """The first misfit of each filing. `filings` are in the order of their dates."""
    told, causes = np.zeros(len(filings), dtype=bool), list[tuple[int, str]]()
    filed = {name: filings[name].to_numpy(dtype=float) for name in ITEMS}
    for holds, item, beside, likely in _misfits(filed):
        for place in np.flatnonzero(holds & ~told).tolist():
            own, other = (f"{name} of {filed[name][place]:,.10g}" for name in (item, beside))
            causes.append((place, f"It files {own} beside {other}.{likely}"))
        told |= holds
    for place, cause in (*causes, *_lone_jumps(filings, told)):
        filing = filings.iloc[place]
        day = np.datetime64(filing["period_end"], "D")
        yield (
            filing["bank_id"],
            Finding(RULE, day, day, _in_use_until(filing, filings, today), cause, "books"),
        )


def without_misfits(filings: pd.DataFrame, data_findings: pd.DataFrame) -> pd.DataFrame:
    """For a fit to all past filings, in which one wrong figure would move every bank's result."""
    wrong = data_findings[(data_findings["rule"] == RULE) & (data_findings["status"] == "withheld")]
    if wrong.empty:
        return filings
    keys = pd.MultiIndex.from_frame(filings[["bank_id", "period_end"]])
    return filings[~keys.isin(pd.MultiIndex.from_frame(wrong[["bank_id", "date"]]))]
