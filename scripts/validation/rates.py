"""Rate marks and deposit runs, against what happened to US banks in 2023."""

import pandas as pd

from scripts.markdown import table
from stress_assets.models import RateRiskSettings, deposit_runs, rate_marks
from stress_assets.text.figures import number
from stress_assets.text.wording import listed
from tests.shared_data import shared

FAILED = {
    "802866": "Silicon Valley",
    "2942690": "Signature",
    "4114567": "First Republic",
    "1216826": "Silvergate",
}
LARGE_MILLIONS = 10_000
RANKINGS = {
    "capital_after_pct": "Capital after a run",
    "tier1_pct": "Tier 1 over assets",
    "stable_share": "Runnable share of deposits",
    "insured_share": "Uninsured share of deposits",
}
"""Less is weaker."""
TIGHTENING_BP = [500, 308, 246]
"""From 2021-12-31 to 2023-03-08."""


def runs(study, quarter="2022Q4", shock="none"):
    return study.sql(
        f"""SELECT bank_id, name, failed_on, total_assets, capital_after_pct, run_rank, breaks,
            100 * tier1_capital / total_assets AS tier1_pct, 1 - runnable / deposits AS stable_share,
            1 - coalesce(uninsured_deposits, uninsured_estimate) / deposits AS insured_share
        FROM deposit_runs JOIN banks USING (bank_id) JOIN balance_sheets USING (bank_id, quarter)
        WHERE quarter = '{quarter}' AND shock = '{shock}' AND status = 'ok'"""
    ).set_index("bank_id")


def correlations(rows):
    """With the share returns of the banks' parents through the failures."""
    returns = (
        pd.read_csv(shared("studies/us-insured/outcomes_2023.csv"), dtype={"rssd": str})
        .set_index("rssd")
        .price_return
    )
    return rows[list(RANKINGS)].reindex(returns.index).corrwith(returns, method="spearman")


def tightening(study):
    """On the filings of 2022Q1: the losses that it adds, and the banks whose insured deposits a run
    impairs."""
    filings, settings = (
        study.sql("FROM balance_sheets WHERE quarter = '2022Q1'"),
        RateRiskSettings(custom_bp=TIGHTENING_BP),
    )
    marks = rate_marks(
        filings,
        study.sql("FROM repricing WHERE quarter = '2022Q1'"),
        study.sql("FROM market_indicators"),
        settings,
    )
    losses, after = (
        marks.groupby("shock").total_loss.sum(),
        deposit_runs(filings, marks[marks.shock == "custom"], settings),
    )
    return losses["custom"] - losses["none"], (after.insured_coverage_pct < 0).sum()


def record(study):
    rows, earlier = runs(study), runs(study, "2021Q4", "parallel_up")
    large = rows[rows.total_assets > LARGE_MILLIONS]
    among_all, among_large = (each[list(RANKINGS)].rank(method="min") for each in (rows, large))
    with_returns, broken = correlations(rows), rows[rows.breaks].sort_values("run_rank")
    survived = broken[broken.failed_on.isna()]
    alarms = large[large.failed_on.isna() & ~large.index.isin(list(FAILED))].nsmallest(3, "capital_after_pct")
    weakest_survivors = [
        f"{name.title()} ({among_large.capital_after_pct[bank]:.0f})" for bank, name in alarms.name.items()
    ]
    added, impaired = tightening(study)
    ranks = [
        [
            label,
            *(f"{among_all[name][bank]:,.0f} ({among_large[name][bank]:.0f})" for bank in FAILED),
            number(with_returns[name], 2),
        ]
        for name, label in RANKINGS.items()
    ]
    return [
        "## Interest rates and deposit runs",
        "Runs closed four banks in 2023. The table has their ranks at the end of 2022 among the "
        f"{len(rows):,} banks of `us-insured` with a result, and in brackets among the {len(large)} with "
        "assets over 10 billion. Rank 1 is the weakest. The last column is each ranking's correlation with "
        "the share returns of 50 listed banks through the failures.",
        table(["Ranked by", *FAILED.values(), "Rank correlation"], ranks),
        "With the filings of a year earlier and yields 200 bp higher, Silicon Valley Bank has rank "
        f"{earlier.run_rank['802866']} of {len(earlier):,}.",
        "**Signature and Silvergate are misses**: the runnable share of deposits, those that are uninsured "
        "or foreign, alone ranks both as weaker. The model says what a run would do, and not where one "
        "starts.",
        f"**False alarms.** A large enough run breaks {len(broken)} banks. Of those, {len(survived)} did "
        f"not fail: {listed(list(survived.name.str.title()), 10)}. The weakest large banks that survived "
        "are "
        f"{listed(weakest_survivors)}.",
        "**Hindsight.** The design and the measure that ranks the banks were chosen knowing these failures. "
        "The four years behind the book's coupon were fitted to the securities losses disclosed in "
        "mid-2022. So this is not a test out of sample. For the small banks that report no uninsured "
        "deposits, this study holds an estimate from the size of their accounts.",
        f"On the filings of 2022Q1, the rise in yields from 2021-12-31 to 2023-03-08 adds {added / 1e6:.2f} "
        "trillion of losses, where Jiang and others find 2.2. A run of half the uninsured deposits then "
        f"impairs insured ones at {impaired} banks, and at 186 in their paper. We tried three periods for "
        "the rise in yields, and this one comes closest to theirs.",
    ]
