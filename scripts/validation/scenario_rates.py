"""Interest rates inside a scenario, against what happened to US banks after 2021."""

import pandas as pd

from scripts.markdown import table
from scripts.validation.rates import FAILED, LARGE_MILLIONS
from scripts.validation.studies import variant
from stress_assets.text.figures import number
from stress_assets.text.wording import listed
from tests.shared_data import shared


def forecasts(study):
    """By bank, beside the outcomes: the change in interest income, and in the loss on securities."""
    outcomes = shared("studies/us-2021/outcomes.csv")
    return study.sql(
        f"""SELECT bank_id, total_assets, interest_change_bp, securities_loss_change_pct,
            4e4 * avg(interest_addition) FILTER (step <= quarters_filed) / total_assets AS interest_bp,
            100 * sum((afs_loss + htm_loss) * ((step = 4)::INT - (step = 0)::INT))
                / nullif(any_value(afs_cost + htm_cost), 0) AS loss_pct
        FROM rate_paths JOIN balance_sheets USING (bank_id)
        JOIN read_csv('{outcomes}', types = {{bank_id: VARCHAR}}) USING (bank_id)
        WHERE basis = 'historical' AND status = 'ok'
        GROUP BY bank_id, total_assets, interest_change_bp, securities_loss_change_pct ORDER BY bank_id"""
    ).set_index("bank_id")


def errors(rows, forecast, actual):
    """The number of banks, and the mean absolute errors of the model and of no change."""
    known = rows[[forecast, actual]].dropna()
    return len(known), (known[forecast] - known[actual]).abs().mean(), known[actual].abs().mean()


def ranks(study):
    """In a run inside the scenario, among the large banks."""
    rows = study.sql(
        "SELECT bank_id, run_capital_pct FROM bank_outcomes JOIN balance_sheets USING (bank_id) "
        f"WHERE total_assets > {LARGE_MILLIONS}"
    )
    return rows.set_index("bank_id").run_capital_pct.dropna().rank(method="min").astype(int)


def record(study):
    rows = forecasts(study)
    income, value = ("interest_bp", "interest_change_bp"), ("loss_pct", "securities_loss_change_pct")
    large = rows[rows.total_assets > LARGE_MILLIONS]
    samples = {
        "Net interest income, bp of assets a year": (rows, income, 0),
        "The same, for banks over 10 billion": (large, income, 0),
        "The same, where it forecasts a change under 25 bp": (rows[rows.interest_bp.abs() < 25], income, 0),
        "The loss on securities after a year, % of cost": (rows, value, 1),
    }
    lines = []
    for label, (own, columns, digits) in samples.items():
        count, *means = errors(own, *columns)
        lines.append([label, f"{count:,}", *(number(each, digits) for each in means)])
    by_default = ranks(study)
    top_down = ranks(variant(study, "top-down", '[cet1_paths]\nmodel = "top_down"', "--select=bank_outcomes"))
    failed = pd.Series(FAILED).drop("1216826")
    places = listed([f"{name} {by_default[bank]} ({top_down[bank]})" for bank, name in failed.items()])
    missed = rows.loc["4114567"]
    return [
        "## Interest rates inside a scenario",
        "From the filings of 2021Q4, and with the rates that followed, `us-2021` forecasts each bank's "
        "change in net interest income over nine quarters, and in its unrealised loss over four. These are "
        "mean absolute errors. The model's numbers were fitted to periods that include these years.",
        table(["Change in", "Banks", "The model", "No change"], lines),
        f"It misses First Republic's margin, with {number(missed.interest_bp, 0, True)} bp against "
        f"{number(missed.interest_change_bp, 0, True)}. A run inside the scenario ranks the banks that "
        f"failed as follows, among the {len(by_default)} over 10 billion: {places}. The ranks in brackets "
        "are with top-down paths for all. The economy is that which followed, so this is no forecast.",
    ]
