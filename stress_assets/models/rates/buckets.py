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


LIABILITIES = pd.MultiIndex.from_product([["deposits", "other_liabilities"], _SIX], names=BUCKETS.names)
LIABILITY_YEARS = np.array(list(_SIX.values()))
_EVERY = BUCKETS.append(LIABILITIES)


def amounts(repricing: pd.DataFrame, filed_on: pd.Series) -> tuple[Floats, Floats, Floats]:
    """The assets, deposits and other liabilities of each bank's own filing: by bank, in the order of
    `filed_on`, and by bucket."""
    bank = filed_on.index.get_indexer(repricing["bank_id"])
    days = np.append(filed_on.to_numpy(dtype="datetime64[us]"), np.datetime64("NaT"))
    is_own = repricing["period_end"].to_numpy(dtype="datetime64[us]") == days[bank]
    own = repricing[is_own]
    bucket = _EVERY.get_indexer(pd.MultiIndex.from_frame(own[["position", "bucket"]]))
    if (bucket < 0).any():
        position, name = own[["position", "bucket"]].to_numpy()[bucket < 0][0]
        raise ValueError(f"The position '{position}' has no bucket '{name}'.")
    found = np.zeros((len(filed_on), len(_EVERY)))
    np.add.at(found, (bank[is_own], bucket), own["amount"].to_numpy(dtype=float))
    assets, deposits, others = np.split(found, [len(BUCKETS), len(BUCKETS) + len(_SIX)], axis=1)
    return assets, deposits, others


def prepayment(prepayment_pct: float) -> Floats:
    """p, of each bucket."""
    return np.where(PREPAYS, prepayment_pct / 100, 0)


def duration(yield_: Floats, years: Floats, prepayment: Floats) -> Floats:
    """(1 − exp(−(y + p)T))/(y + p), an annuity's value. `exprel` gives it without dividing by y + p, which
    may be 0."""
    return years * exprel(-(yield_ + prepayment) * years)


def price(yield_: Floats, coupon: Floats, years: Floats, prepayment: Floats) -> Floats:
    """P, per unit of book value."""
    return 1 - (yield_ - coupon) * duration(yield_, years, prepayment)


def prices(curve: Curve, shock: Floats, prepayment_pct: float, term_scale: float = 1) -> Floats:
    """Of each bucket, at the market's yields plus the shock."""
    years = term_scale * YEARS
    market, coupon = at_maturity(years, curve.market), at_maturity(years, curve.coupon)
    return price(market + shock, coupon, years, prepayment(prepayment_pct))
