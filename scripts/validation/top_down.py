"""The top-down model against what banks lost and what supervisors published, beside naive rivals."""

import pandas as pd

from scripts.markdown import table
from scripts.validation.small_banks import odd_numbered
from stress_assets.models import TopDownSettings, project_top_down
from stress_assets.models.top_down.projection import fall_range
from stress_assets.text.figures import number
from tests.shared_data import shared


def falls(study, projections, basis, last_step):
    """By jump-off, scenario and bank: from the start to the lowest ratio."""
    return study.sql(
        f"""SELECT quarter, scenario, bank_id, arg_min(rwa, step) AS rwa,
            arg_min(cet1_ratio_pct, step) - min(cet1_ratio_pct) FILTER (step BETWEEN 1 AND {last_step}) AS
            fall FROM {projections} WHERE basis = '{basis}' AND status = 'ok' GROUP BY ALL ORDER BY ALL"""
    ).set_index(["quarter", "scenario", "bank_id"])


def small_banks_of_2007(us_2007):
    outcomes = pd.read_csv(shared("studies/us-2007/outcomes.csv"), dtype={"bank_id": str})
    rows = falls(us_2007, "top_down_projections", "historical", 9)
    rows["the loan-class model"] = falls(us_2007, "loan_class_projections", "supervisory", 9).fall
    small = us_2007.sql(
        "SELECT DISTINCT bank_id, cert FROM loan_class_projections JOIN banks USING (bank_id) WHERE "
        "outside_calibration"
    )
    rows = rows.reset_index().merge(small).merge(outcomes).rename(columns={"depletion_pct": "actual"})
    return odd_numbered(rows).dropna(subset=["actual", "the loan-class model"])


def _published(study, table_name, fall):
    rows = study.sql(f"SELECT quarter, scenario, bank_id, {fall} AS actual FROM {table_name} GROUP BY ALL")
    return rows[rows.scenario.str.endswith("adverse")].set_index(["quarter", "scenario", "bank_id"])


def _of_the_eba(eba, basis):
    fall = "arg_min(cet1_ratio_pct, step) - min(cet1_ratio_pct) FILTER (step > 0)"
    rows = falls(eba, "top_down_projections", basis, 12).join(
        _published(eba, "stress_projections", fall), how="inner"
    )
    return rows.assign(**{"the banks' median, known only afterwards": rows.actual.median()})


def _of_the_fed(fed_tests):
    published = _published(fed_tests, "stress_disclosures", "max(cet1_start_pct - cet1_min_pct)")
    rows = falls(fed_tests, "top_down_projections", "supervisory", 9).join(published, how="inner")
    rows["the loan-class model"] = falls(fed_tests, "loan_class_projections", "supervisory", 9).fall
    return rows.dropna()


def _row(label, rows, basis):
    rivals = rows.filter(like="the ").assign(**{"no fall": 0})
    errors = rivals.sub(rows.actual, axis=0).abs().mean()
    band = fall_range(rows.fall, TopDownSettings().terms(basis))
    totals = ((rows[name] * rows.rwa).sum() / rows.rwa.sum() for name in ("fall", "actual"))
    error = (rows.fall - rows.actual).abs().mean()
    return [
        label,
        f"`{basis}`",
        f"{len(rows):,}",
        number(error, 2),
        "; ".join(
            f"{name} {number(each, 2)}" + " (**better**)" * bool(each < error)
            for name, each in errors.items()
        ),
        ", ".join(number(each, 2) for each in totals),
        f"{100 * rows.actual.between(band.low_pct, band.high_pct).mean():.0f}",
    ]


def crisis_returns(fdic):
    """By bank, the yearly return on assets of 2008 and 2009 in percent: modelled, actual, and that of
    2007."""
    filings = fdic.sql("FROM balance_sheets WHERE quarter BETWEEN '2007Q1' AND '2009Q4'")
    economy = fdic.sql("FROM macro_history WHERE quarter BETWEEN '2007Q4' AND '2009Q4' ORDER BY quarter")
    start = filings[filings.quarter == "2007Q4"]
    steps = project_top_down(start, economy.assign(step=range(9)))
    returns = (400 * filings.net_income / filings.total_assets).groupby(
        [filings.quarter > "2007Q4", filings.bank_id]
    )
    modelled = (
        50 * steps.groupby("bank_id").net_income.sum(min_count=8) / start.set_index("bank_id").total_assets
    )
    return pd.DataFrame(
        {"model": modelled, "actual": returns.mean()[True], "before": returns.mean()[False]}
    ).dropna()


def record(us_2007, fdic, eba, fed_tests):
    returns = crisis_returns(fdic)
    errors = returns[["model", "before"]].sub(returns.actual, axis=0).abs().mean()
    rows = [
        _row(
            "`us-2007`: small banks with odd certificates, nine steps",
            small_banks_of_2007(us_2007),
            "historical",
        ),
        *(
            _row("`eba-2021`: the adverse scenario", _of_the_eba(eba, each), each)
            for each in ("supervisory", "historical")
        ),
        _row("`fed-tests`: the adverse scenarios", _of_the_fed(fed_tests), "supervisory"),
    ]
    headers = [
        "Sample",
        "Basis",
        "Results",
        "Error",
        "Rivals' errors",
        "Total fall: model, actual",
        "In its range, %",
    ]
    return [
        "## The top-down model",
        "The errors are mean absolute ones of the fall in the capital ratio, in points, before any "
        "adjustment to a published path. The total is weighted by RWA. A range should hold 80 % of "
        "outcomes. The model was fitted to the even-numbered banks of `us-2007`, and its supervisory terms "
        "to the test of `eba-2021`, so neither is a clean test.",
        table(headers, rows),
        f"Taken from 2007Q4 through the economy as it turned out, {len(returns)} large banks of `fdic` earn "
        f"a mean return on assets of {number(returns.model.mean(), 2)} % a year in 2008 and 2009, against an "
        f"actual {number(returns.actual.mean(), 2)}. For single banks the error is "
        f"{number(errors.model, 2)}, and {number(errors.before, 2)} for their return of 2007. These filings "
        "have net income alone, so the write-downs of that one quarter count as their typical provisions.",
        "**It loses on single banks** wherever a rival is marked as better, so read it for totals and "
        "ranges. It also understates crises of currency and sovereign debt, and overstates the pandemic.",
    ]
