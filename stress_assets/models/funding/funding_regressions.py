"""How funding costs respond to solvency across banks (Korsgaard 2017, tables 2 to 4)."""

from collections.abc import Mapping
from functools import partial
from itertools import product
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from pydantic import Field

from stress_assets.models.arrays import Floats
from stress_assets.models.least_squares import regress, regress_within
from stress_assets.models.section import Quarter, Section
from stress_assets.models.solvency.distance import MEASURES


class FundingRegressionSettings(Section):
    """The regressions of funding costs on distance to default."""

    first_quarter: Quarter | None = Field(None, examples=["2008Q1"])
    """First quarter of the sample. By default, the first with data."""


class Specification(NamedTuple):
    dependent: str
    form: str
    deposit_interaction: bool = False


SPECIFICATIONS = (
    Specification("cds", "log_log"),
    *(Specification("funding_cost", form) for form in ("lin_lin", "lin_log", "log_log")),
    *(Specification("funding_spread", *case) for case in product(("lin_lin", "lin_log"), (False, True))),
)
WITHIN_MEASURES = ("market_solvency", "naive")
OBSERVED_AS = {"cds": "cds_bp", "funding_cost": "funding_cost_pct", "funding_spread": "funding_spread_pct"}

Columns = Mapping[str, NDArray[Any]]


def _transform(values: Floats, how: str) -> Floats:
    return values if how == "lin" else np.log(np.where(values > 0, values, np.nan))


def _codes(labels: pd.Series) -> NDArray[np.intp]:
    """In the labels' order. Banks without a country get the code −1, and so share one effect."""
    return pd.factorize(labels, sort=True)[0]


def _fit_measure(observations: Columns, measure: str) -> list[dict[str, object]]:
    distance, deposit_share = observations["distance"], observations["deposit_share"]
    banks, countries = observations["bank_id"], observations["country"]
    rows = []
    for specification in SPECIFICATIONS:
        observed = observations[OBSERVED_AS[specification.dependent]]
        left, right = specification.form.split("_")
        outcome, regressors = _transform(observed, left), {"distance": _transform(distance, right)}
        present = ~np.isnan(observed + distance)
        if specification.deposit_interaction:
            regressors["distance_x_deposit_share"] = regressors["distance"] * deposit_share
            present &= ~np.isnan(deposit_share)
        used = present & ~np.isnan(outcome + regressors["distance"])
        fit = partial(
            regress,
            outcome[used],
            {term: each[used] for term, each in regressors.items()},
            clusters=banks[used],
        )
        pooled, is_one_country = fit(), len(np.unique(countries[used])) < 2
        fits = {"none": pooled, "country": pooled if is_one_country else fit(effects=countries[used])}
        counts = {"banks": len(np.unique(banks[used])), "left_out": int(present.sum() - used.sum())}
        for fixed_effects, regression in fits.items():
            rows += regression.rows(
                **specification._asdict(), measure=measure, fixed_effects=fixed_effects, **counts
            )
    return rows


def _fit_within(observations: Columns, measure: str) -> list[dict[str, object]]:
    """The response of a bank's own spread, with and without the part that all banks share in a quarter."""
    distance, rows = _transform(observations["distance"], "log"), []
    banks, quarters = observations["bank_id"], observations["quarter"]
    for dependent in ("cds", "funding_spread"):
        outcome = observations[OBSERVED_AS[dependent]]
        present, used = ~np.isnan(outcome + observations["distance"]), ~np.isnan(outcome + distance)
        for fixed_effects, periods in (("bank_quarter", quarters[used]), ("bank", None)):
            rows += regress_within(outcome[used], distance[used], "distance", banks[used], periods).rows(
                **Specification(dependent, "lin_log")._asdict(),
                measure=measure,
                fixed_effects=fixed_effects,
                banks=len(np.unique(banks[used])),
                quarters=len(np.unique(quarters[used])),
                left_out=int(present.sum() - used.sum()),
            )
    return rows


def fit_grid(observations: pd.DataFrame) -> pd.DataFrame:
    """Every specification on every measure, with and without country effects, errors clustered by bank.
    Where the rows have a `quarter`, the spreads are also fitted with bank effects, on `WITHIN_MEASURES`."""
    numbers, labels = ("distance", "deposit_share", *OBSERVED_AS.values()), ("bank_id", "country", "quarter")
    columns = {name: observations[name].to_numpy() for name in numbers if name in observations}
    columns |= {name: _codes(observations[name]) for name in labels if name in observations}
    rows, positions = [], observations.groupby("measure").indices
    for name in MEASURES:
        own = {column: values[positions.get(name, [])] for column, values in columns.items()}
        rows += _fit_measure(own, name)
        rows += _fit_within(own, name) if name in WITHIN_MEASURES and "quarter" in own else []
    return pd.DataFrame(rows)
