"""The steady calibration, and how well the priced spread and its fallbacks match quotes."""

import numpy as np
import pandas as pd

from scripts.markdown import table
from scripts.validation.studies import variant
from stress_assets.models.distress import priced_costs
from stress_assets.text.quarters import shift

SUBORDINATED = "[priced_distress]\ncontract_loss = 0.8"
FIRST = "2003Q1"


def steadiness(study):
    """The share of fits at a bound, and the 90th percentile of the quarterly change in ln T."""
    fits = study.sql(f"FROM calibrated_parameters WHERE quarter >= '{FIRST}' AND banks > 0 ORDER BY quarter")
    return fits.at_bound.mean(), np.log(fits.maturity).groupby(fits.sector).diff().abs().quantile(0.9)


def _windows(study):
    """Each quarter's quoted days over the fit's window, and those of the next quarter."""
    units, cds = study.sql("FROM unit_spreads"), study.sql("FROM daily_cds")
    sectors = study.sql("FROM banks").set_index("bank_id").sector
    days = priced_costs.own_quotes(units, cds, sectors).sort_values("date")
    quarter = days.date.dt.to_period("Q").astype(str)
    for each in sorted(set(quarter[quarter >= FIRST])):
        window = priced_costs.weighted(days, each)
        if len(ahead := days[(quarter == shift(each, 1)) & days.bank_id.isin(window.bank_id)]):
            yield each, window, ahead


def _errors(days, **predictions):
    """By sector, the mean over banks of the root mean squared error."""
    squares = pd.DataFrame(predictions).sub(days.spread_bp, axis=0) ** 2
    return (squares.groupby([days.sector, days.bank_id]).mean() ** 0.5).groupby("sector").mean()


def next_quarter_errors(study):
    settings, fits, found = study.study.settings.priced_distress, study.sql("FROM spread_fits"), []
    for quarter, window, ahead in _windows(study):
        own, by_bank = fits[fits.quarter == quarter], window.groupby("bank_id")
        factor = priced_costs.bank_factors(window, own, settings)
        logs = (window.weight * np.log(window.spread_bp)).groupby(window.bank_id).sum()
        predictions = {
            "Priced": ahead.bank_id.map(factor) * priced_costs.sector_spread_bp(ahead, own, settings),
            "Each bank's geometric mean": ahead.bank_id.map(np.exp(logs / by_bank.weight.sum())),
            "The last quote": ahead.bank_id.map(by_bank.spread_bp.last()),
        }
        found.append(_errors(ahead, **predictions))
    return pd.concat(found).median()


def fallback_errors(study):
    """The same error for a bank whose own quotes are hidden, then its sector's, then all."""
    settings, found = study.study.settings.priced_distress, []
    for _, window, ahead in _windows(study):
        for (sector, bank), days in ahead.groupby(["sector", "bank_id"]):
            hidden = {
                "ok": ("Its own quotes hidden: the sector's fit", window.bank_id != bank),
                "pooled": ("Its sector's hidden: `pooled`", window.sector != sector),
                "assumed": ("All hidden: `assumed`", window.sector.isna()),
            }
            for status, (label, kept) in hidden.items():
                fit = priced_costs.spread_fits([sector], window[kept], settings)
                if fit.status[0] == status:
                    misses = priced_costs.sector_spread_bp(days, fit, settings) - days.spread_bp
                    found.append((label, days.date.min().to_period("Q"), sector, (misses**2).mean() ** 0.5))
    errors = pd.DataFrame(found).groupby([0, 1, 2], sort=False)[3].mean()
    return errors.groupby(level=0, sort=False).median()


def priced(us, europe):
    studies = us, variant(europe, "subordinated", SUBORDINATED, "--select=priced_distress_costs")
    errors = pd.concat(
        [pd.concat([next_quarter_errors(each), fallback_errors(each)]) for each in studies], axis=1
    )
    rows = [
        [label, *("" if np.isnan(each) else f"{each:.1f}" for each in row)]
        for label, row in errors.iterrows()
    ]
    return [
        "## Priced distress costs",
        "How well does a quarter's fit predict the next quarter's CDS spreads, given that quarter's share "
        "prices? We take each bank's root mean squared error on its quoted days, in bp, and the mean over "
        "the banks. The table has the median of that over sectors and quarters from 2003. Its last three "
        "rows hide quotes from the fit, to test the fallbacks. `europe` takes a contract loss of 0.8, and "
        "has one sector.",
        table(["Prediction", "`us`", "`europe`"], rows),
        "**The last quote forecasts better**, even though the formula was chosen on these two studies. For "
        "a bank without quotes the error is about twice as large, and in a study without any up to four "
        "times: read its cost as an order of magnitude.",
    ]
