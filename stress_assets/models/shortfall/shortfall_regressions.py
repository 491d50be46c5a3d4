"""Did the shortfall measures predict who would lose most? (Zima and Heinrichsen 2017, tables 11 to 16.)"""

from collections.abc import Collection, Iterator
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from stress_assets.models.least_squares import Errors, Regression, regress
from stress_assets.models.panel.withheld import withheld
from stress_assets.text.quarters import shift

RETURN_QUARTERS, EARLIER_BY = 6, 4
SCALINGS = {"equity": "distress_to_equity", "assets": "distress_to_assets"}
PRICED_SCALINGS = {"priced_equity": "priced_distress_to_equity", "priced_assets": "priced_distress_to_assets"}
PREDICTORS = ("mes_pct", "leverage", *SCALINGS.values(), *PRICED_SCALINGS.values())
SUBSETS = {
    "i": ("mes_pct",),
    "ii": ("leverage",),
    "iii": ("distress",),
    "iv": ("mes_pct", "leverage"),
    "v": ("mes_pct", "distress"),
    "vi": ("leverage", "distress"),
    "vii": ("mes_pct", "leverage", "distress"),
}


class Model(NamedTuple):
    sample: str
    scaling: str
    subset: str
    regression: Regression
    banks: np.ndarray
    outcome: np.ndarray

    @property
    def name(self) -> str:
        return f"{self.sample}/{self.scaling}/{self.subset}"


Column = tuple[float, ...]


@lru_cache(maxsize=64)
def _regress(outcome: Column, regressors: tuple[tuple[str, Column], ...], errors: Errors) -> Regression:
    """The subsets without a distress cost are mostly the same regression under each of its scalings."""
    return regress(np.array(outcome), {name: np.array(each) for name, each in regressors}, errors=errors)


def fit_subsets(
    sample: str, firms: pd.DataFrame, scaling: str, *, by_sector: bool = True, errors: Errors = "hc3"
) -> Iterator[Model]:
    """The seven regressions of `firms`' `outcome`. All use the firms that have every predictor, so that
    their AICs compare; where none has a distress cost, those that have the other two.

    Banks have no order, so the errors are HC3. The thesis's `newey_west` takes them in the order of `firms`.
    """
    columns = {
        "mes_pct": "mes_pct",
        "leverage": "leverage",
        "distress": (SCALINGS | PRICED_SCALINGS)[scaling],
    }
    values = {name: firms[column].to_numpy(dtype=float) for name, column in columns.items()}
    banks, outcome = firms.index.to_numpy(), firms["outcome"].to_numpy(dtype=float)
    known = ~np.isnan(outcome + values["mes_pct"] + values["leverage"])
    complete = known & ~np.isnan(values["distress"])
    sectors = firms["sector"].to_numpy() if by_sector else None
    for subset, names in SUBSETS.items():
        used = complete if complete.any() or "distress" in names else known
        regressors = [(columns[name], tuple(values[name][used].tolist())) for name in names]
        dummies = [] if sectors is None else _sector_dummies(sectors[used].tolist())
        regression = _regress(tuple(outcome[used].tolist()), (*regressors, *dummies), errors)
        yield Model(sample, scaling, subset, regression, banks[used], outcome[used])


def _sector_dummies(sectors: list[str]) -> list[tuple[str, Column]]:
    """The base is `depository`, as in the thesis, where there are any."""
    labels = sorted(set(sectors), key=lambda label: (label != "depository", label))
    return [(f"sector_{label}", tuple(float(each == label) for each in sectors)) for label in labels[1:]]


def _priced(firms: pd.DataFrame) -> list[str]:
    return [scaling for scaling, column in PRICED_SCALINGS.items() if column in firms and len(firms)]


def _firms(shortfall: pd.DataFrame, quarter: str, sectors: pd.Series) -> pd.DataFrame:
    """Their predictors as they stood in the quarter. Before the first measures all are there without any, so
    that each regression says why it has no estimate."""
    then = (shortfall["quarter"] == quarter).to_numpy()
    if not then.any():
        return pd.DataFrame(np.nan, sectors.index, [name for name in PREDICTORS if name in shortfall]).assign(
            sector=sectors
        )
    banks = pd.Index(shortfall["bank_id"][then])
    columns = {name: shortfall[name].to_numpy()[then] for name in PREDICTORS if name in shortfall}
    return pd.DataFrame(columns | {"sector": sectors.reindex(banks)}, banks)


def return_sample(
    shortfall: pd.DataFrame,
    returns: pd.DataFrame,
    sectors: pd.Series,
    quarter: str,
    failed: Collection[str] = (),
) -> pd.DataFrame:
    """The firms as they stood six quarters ago, with their return since. A bank that stopped trading keeps
    its last price, one that has `failed` has lost everything, and one with withheld days has no return."""
    firms = _firms(shortfall, shift(quarter, -RETURN_QUARTERS), sectors)
    days = returns[returns["quarter"] > shift(quarter, -RETURN_QUARTERS)]
    since = days.groupby("bank_id")["log_return"].sum()
    since[days.loc[withheld(days), "bank_id"].unique()] = np.nan
    outcome = np.expm1(since.reindex(firms.index, fill_value=0.0))
    return firms.assign(outcome=outcome.mask(firms.index.isin(failed), -1.0))


def models(
    shortfall: pd.DataFrame,
    returns: pd.DataFrame,
    depletion: pd.DataFrame,
    sectors: pd.Series,
    quarter: str,
    *,
    errors: Errors = "hc3",
    failed: Collection[str] = (),
) -> Iterator[Model]:
    fit = partial(fit_subsets, errors=errors)
    firms = return_sample(shortfall, returns, sectors, quarter, failed)
    earlier = _firms(shortfall, shift(quarter, -RETURN_QUARTERS - EARLIER_BY), sectors)
    for scaling in _priced(firms):
        yield from fit("returns", firms, scaling)
    for scaling, column in SCALINGS.items():
        if len(firms):
            yield from fit("returns", firms, scaling)
            yield from fit("above_median", firms[firms[column] > firms[column].median()], scaling)
        if len(earlier):
            yield from fit("year_earlier", earlier.assign(outcome=firms["outcome"]), scaling)
        for scenario, rows in depletion.groupby("scenario"):
            tested = _firms(shortfall, quarter, sectors).assign(
                outcome=rows.set_index("bank_id")["depletion_pct"]
            )
            yield from fit(f"depletion_{scenario}", tested, scaling, by_sector=False)


def coefficients(fitted: Iterator[Model]) -> pd.DataFrame:
    return pd.DataFrame(
        row
        for each in fitted
        for row in each.regression.rows(
            model=each.name, sample=each.sample, scaling=each.scaling, subset=each.subset
        )
    )


def rankings(firms: pd.DataFrame) -> pd.DataFrame:
    """The firms of each return regression, ranked by the loss that it fits them."""
    fits = [
        each
        for scaling in (*SCALINGS, *_priced(firms))
        for each in fit_subsets("returns", firms, scaling)
        if each.regression.status == "ok"
    ]
    if not fits:
        return pd.DataFrame()
    rows = pd.DataFrame(
        {
            "model": [each.name for each in fits for _ in each.outcome],
            "bank_id": np.concatenate([each.banks for each in fits]),
            "fitted_loss_pct": -100 * np.concatenate([each.regression.fitted for each in fits]),
            "realised_loss_pct": -100 * np.concatenate([each.outcome for each in fits]),
        }
    )
    return rows.assign(rank=rows.groupby("model")["fitted_loss_pct"].rank(method="min", ascending=False))
