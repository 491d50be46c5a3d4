"""Capital paths from a macro scenario alone: return on assets follows its own past and the economy.

A reduced form like this is much milder than a supervisor's loan-level models.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stress_assets.models.arrays import Floats
from stress_assets.models.labels import among
from stress_assets.models.least_squares import regress
from stress_assets.models.stress_test.cet1_paths import PathSettings, by_step
from stress_assets.text.quarters import ordinal

MIN_QUARTERS = 12
_MAX_AGE = 4
"""Quarters for which a filed figure stays in use."""
DRIVERS = ["real_gdp_growth", "unemployment_change", "house_price_growth"]
BANK_EFFECT = "bank:"


def _drivers(macro: pd.DataFrame) -> pd.DataFrame:
    """The economy in percent, from rows indexed by quarter number or step."""
    macro = macro.reindex(range(macro.index.min(), macro.index.max() + 1)) if len(macro) else macro
    house_prices = 100 * np.log(macro["house_price_index"])
    columns = (macro["real_gdp_growth_pct"], macro["unemployment_pct"].diff(), house_prices.diff())
    return pd.DataFrame(dict(zip(DRIVERS, columns, strict=True)))


def _returns(filings: pd.DataFrame) -> pd.DataFrame:
    """The annualised return on assets in percent, by bank and quarter, of the banks with enough of them."""
    number, banks = filings["quarter"].map(ordinal).astype(int), filings["bank_id"]
    age = number - number.where(filings["total_assets"].notna()).groupby(banks).ffill()
    assets = filings["total_assets"].groupby(banks).ffill().where(age <= _MAX_AGE)
    rows = (
        filings[["quarter", "bank_id"]]
        .assign(number=number, roa=400 * filings["net_income"] / assets)
        .dropna()
    )
    rows = rows.drop_duplicates(["quarter", "bank_id"], keep="last")
    return rows[rows.groupby("bank_id")["roa"].transform("size") >= MIN_QUARTERS]


def fit_equation(filings: pd.DataFrame, macro: pd.DataFrame) -> pd.DataFrame:
    """Return on assets on its lag and the `DRIVERS`, with an effect per bank. The effects are taken out by
    subtracting each bank's means, and errors are clustered by bank where there are several."""
    returns, terms = _returns(filings), ["roa_lag", *DRIVERS]
    lagged = returns[["bank_id"]].assign(number=returns["number"] + 1, roa_lag=returns["roa"])
    drivers = _drivers(macro.set_axis([ordinal(each) for each in macro["quarter"]]))
    rows = returns.merge(lagged).merge(drivers, left_on="number", right_index=True).dropna()
    means = rows.groupby("bank_id")[["roa", *terms]].mean()
    within = rows[["roa", *terms]].to_numpy(dtype=float) - means.loc[rows["bank_id"]].to_numpy(dtype=float)
    banks = rows["bank_id"].to_numpy() if len(means) > 1 else None
    fit = regress(within[:, 0], dict(zip(terms, within[:, 1:].T, strict=True)), clusters=banks)
    slopes = pd.DataFrame(fit.rows(banks=len(means))[1:])
    if fit.status != "ok":
        return slopes
    effects = means["roa"] - means[terms] @ slopes["estimate"].to_numpy()
    shared = slopes.iloc[0][["observations", "banks", "r_squared", "status"]].to_dict()
    return pd.concat(
        [slopes, pd.DataFrame({"term": BANK_EFFECT + effects.index, "estimate": effects, **shared})]
    )


def _project(equation: pd.Series, banks: pd.Series, roa: Floats, drivers: Floats) -> Floats:
    """The return on assets by bank and step."""
    path = equation[BANK_EFFECT + banks].to_numpy()[:, None] + drivers @ equation[DRIVERS].to_numpy()
    for step in range(len(drivers)):
        path[:, step] = roa = path[:, step] + equation["roa_lag"] * roa
    return path


def _values(books: pd.DataFrame, roa: Floats, payout_share: float) -> dict[str, Floats]:
    """The path of each bank in turn, from step 0."""
    capital, rwa, assets = (
        books[[name]].to_numpy(dtype=float) for name in ("cet1_capital", "rwa", "total_assets")
    )
    income, from_start = roa * assets / 400, ((0, 0), (1, 0))
    retained = np.pad(np.cumsum(income - payout_share * np.maximum(income, 0), axis=1), from_start)
    return {
        "cet1_ratio_pct": (100 * (capital + retained) / rwa).ravel(),
        "rwa": rwa.repeat(retained.shape[1]),
        "net_income": np.pad(income, from_start, constant_values=np.nan).ravel(),
    }


def paths_by_status(
    equation: pd.DataFrame,
    filings: pd.DataFrame,
    books: pd.DataFrame,
    scenarios: pd.DataFrame,
    macro_at_jump_off: pd.DataFrame,
    settings: PathSettings,
) -> Iterator[pd.DataFrame]:
    """The rows of `paths`, in a frame for each scenario and status."""
    estimates = equation.set_index("term")["estimate"]
    last = _returns(filings).groupby("bank_id").last()
    for (jump_off, scenario), _ in scenarios.groupby(["quarter", "scenario"]):
        latest = last["roa"][last["number"] >= ordinal(jump_off) - _MAX_AGE]
        steps = by_step(scenarios, scenario, macro_at_jump_off)
        drivers = _drivers(steps).reindex(range(1, steps.index.max() + 1)).to_numpy(dtype=float)
        causes = {
            "no_macro": np.full(len(books), not len(drivers) or np.isnan(drivers).any()),
            "no_capital": books[["cet1_capital", "rwa", "total_assets"]].isna().any(axis=1),
            "short_history": ~among(BANK_EFFECT + books["bank_id"], estimates.index),
            "no_recent_income": ~among(books["bank_id"], latest.index),
        }
        for status, own in books.groupby(np.select(list(causes.values()), list(causes), "ok")):
            banks, count = own["bank_id"], len(drivers) + 1
            rows = {
                "scenario": scenario,
                "bank_id": banks.repeat(count).array,
                "step": np.tile(np.arange(count), len(own)),
                "source": "top_down",
            }
            if status == "ok":
                roa = _project(estimates, banks, latest[banks].to_numpy(), drivers)
                rows |= _values(own, roa, settings.payout_share)
            yield pd.DataFrame(rows | {"status": status})


def worth_listing(
    modelled: list[pd.DataFrame], given: list[pd.DataFrame], equation: pd.DataFrame
) -> list[pd.DataFrame]:
    """A bank that cannot be modelled is simply no part of a scenario with `given` paths. Nor are any listed
    in the other scenarios of a supervisor's test, unless the study has an equation to model them with."""
    unlisted = {path["scenario"].iloc[0] for path in given}
    if given and equation["estimate"].isna().all():
        unlisted |= {path["scenario"].iloc[0] for path in modelled}
    return [path for path in modelled if "cet1_ratio_pct" in path or path["scenario"].iloc[0] not in unlisted]
