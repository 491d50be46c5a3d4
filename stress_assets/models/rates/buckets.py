"""Securities and loans by the time until they reprice, and what each bucket is worth at a yield."""

import numpy as np
import pandas as pd
from scipy.special import exprel

from stress_assets.models.arrays import Floats
from stress_assets.models.rates.yields import Curve, at_maturity

_SIX = {"0_3m": 0.125, "3_12m": 0.625, "1_3y": 2.0, "3_5y": 4.0, "5_15y": 10.0, "over_15y": 20.0}
_YEARS = {
    "securities": _SIX,
    "pass_throughs": _SIX,
    "other_mbs": {"0_3y": 1.5, "over_3y": 7.0},
    "mortgages": _SIX,
    "other_loans": _SIX,
}
BUCKETS = pd.MultiIndex.from_tuples(
    [(position, bucket) for position, buckets in _YEARS.items() for bucket in buckets],
    names=["position", "bucket"],
)
"""The order of the arrays below."""
YEARS = np.array([_YEARS[position][bucket] for position, bucket in BUCKETS])
IS_LOAN = BUCKETS.isin(["mortgages", "other_loans"], level="position")
PREPAYS = IS_LOAN | BUCKETS.isin(["pass_throughs"], level="position")


def amounts(repricing: pd.DataFrame, filed_on: pd.Series) -> Floats:
    """By bank, in the order of `filed_on`, and by bucket: the rows of each bank's own filing."""
    own = repricing[repricing["period_end"].to_numpy() == filed_on.reindex(repricing["bank_id"]).to_numpy()]
    bucket = BUCKETS.get_indexer(pd.MultiIndex.from_frame(own[["position", "bucket"]]))
    if (bucket < 0).any():
        position, name = own[["position", "bucket"]].to_numpy()[bucket < 0][0]
        raise ValueError(f"The position '{position}' has no bucket '{name}'.")
    found = np.zeros((len(filed_on), len(BUCKETS)))
    np.add.at(
        found, (filed_on.index.get_indexer(own["bank_id"]), bucket), own["amount"].to_numpy(dtype=float)
    )
    return found


def price(yield_: Floats, coupon: Floats, years: Floats, prepayment: Floats) -> Floats:
    """P = 1 − (y − c)·(1 − exp(−(y + p)T))/(y + p), per unit of book value.

    The second factor is an annuity's value. `exprel` gives it without dividing by y + p, which may be 0.
    """
    annuity = years * exprel(-(yield_ + prepayment) * years)
    return 1 - (yield_ - coupon) * annuity


def prices(curve: Curve, shock: Floats, prepayment_pct: float) -> Floats:
    """Of each bucket, at the market's yields plus the shock."""
    market, coupon = at_maturity(YEARS, curve.market), at_maturity(YEARS, curve.coupon)
    return price(market + shock, coupon, YEARS, np.where(PREPAYS, prepayment_pct / 100, 0))
