"""The failure score, on banks that it was not fitted to."""

from scipy.stats import mannwhitneyu

from scripts.failure_score_coefficients import ALREADY_FAILING_DAYS, HORIZON_DAYS, derive, year_ends
from scripts.markdown import table
from stress_assets.models import SmallBankSettings, failure_scores
from stress_assets.models.small_banks.score import GRADES
from stress_assets.text.figures import number

PERIODS = {"2007": (2007, 2007), "2008": (2008, 2008), "2010–2023": (2010, 2023)}
WORST_SHARE = 0.05
RUNS_OF_2023 = {24735: "Silicon Valley Bank", 57053: "Signature Bank", 59017: "First Republic Bank"}
RIVALS = {"by_score": "Score", "by_capital": "Tier 1 over assets", "by_texas": "Texas ratio"}


def with_rivals(rows):
    """Each ranking as a column in which more is weaker."""
    return rows.assign(
        by_score=rows.score_pct,
        by_capital=-rows.cet1_capital / rows.total_assets,
        by_texas=rows.texas_ratio_pct.fillna(float("inf")),
    )


def scored(filings, settings=None):
    rows = failure_scores(filings.assign(bank_id=filings.index), settings).set_index("bank_id")
    return with_rivals(
        filings.join(rows[["score_pct", "grade", "texas_ratio_pct"]]).dropna(subset="score_pct")
    )


def auc(rows, ranking):
    """The chance that a bank which failed ranked as weaker than one which did not."""
    failed, survived = (rows[ranking][rows.failed == each].dropna() for each in (True, False))
    return mannwhitneyu(failed, survived).statistic / len(failed) / len(survived)


def caught_pct(rows, ranking):
    """The share of the failures that were among their year's worst 5 %."""
    is_among_worst = rows.groupby("year")[ranking].rank(ascending=False, pct=True) <= WORST_SHARE
    return 100 * is_among_worst[rows.failed].mean()


def _record(label, rows):
    skill = (f"{auc(rows, ranking):.2f}, {caught_pct(rows, ranking):.0f} %" for ranking in RIVALS)
    return [label, rows.failed.sum(), f"{rows.score_pct.sum() / 100:.0f}", *skill]


def odd_numbered(rows):
    return rows[rows.cert.astype(int) % 2 == 1]


def scores_of_2007(us_2007):
    rows = us_2007.sql(
        "SELECT cert, score_pct, texas_ratio_pct, cet1_capital, total_assets, "
        "date_diff('day', period_end, failed_on) AS days_left FROM failure_scores JOIN banks USING (bank_id) "
        "JOIN balance_sheets USING (bank_id, quarter) WHERE quarter = '2007Q4' AND score_pct IS NOT NULL"
    ).astype({"days_left": float})
    rows = rows[~(rows.days_left <= ALREADY_FAILING_DAYS)]
    return with_rivals(rows.assign(year=2007, failed=rows.days_left <= HORIZON_DAYS))


def score(us_2007):
    filings = year_ends()
    rows, fit = scored(filings), derive(filings)
    unseen = odd_numbered(rows)
    records = [_record(label, unseen[unseen.year.between(*years)]) for label, years in PERIODS.items()]
    records.append(_record("The study `us-2007`", odd_numbered(scores_of_2007(us_2007))))
    failed_pct = [
        100 * unseen[unseen.year.between(*years)].groupby("grade").failed.mean()
        for years in ((2006, 2008), (2010, 2023))
    ]
    before_2023 = rows[rows.year == 2022].set_index("cert").score_pct.rank(ascending=False, method="min")
    missed = ", ".join(f"{name} {before_2023[cert]:,.0f}" for cert, name in RUNS_OF_2023.items())
    early = SmallBankSettings(replace=derive(filings, (2001, 2004)).params.add_prefix("score_").to_dict())
    blind = auc(scored(odd_numbered(filings[filings.year == 2007]), early), "by_score")
    return [
        "## The failure score",
        f"The score was fitted to {fit.nobs:,.0f} year-end filings of 2001–2008, those of the banks with "
        "even FDIC certificate numbers. Its terms were chosen within that sample. The record below is that "
        "of the banks with odd numbers, which the fit never saw. Only 2010–2023 also lies outside the "
        "fitted years.",
        "Each ranking has two figures. The first is the chance that a bank which failed within two years "
        "ranked as weaker than one which did not (the AUC; 0.5 is a coin's). The second is the share of "
        "those failures that were among the year's worst 5 %.",
        table(["Filings", "Before a failure", "The scores add up to", *RIVALS.values()], records),
        "**Since 2010, capital alone ranks as well**, and the scores add up to far more failures than there "
        "were. So the score is not a probability. This is the percentage of banks of each grade that failed "
        "within two years:",
        table(
            ["Grade", "2006–2008", "2010–2023"],
            [[f"`{grade}`", *(number(each[grade], 2) for each in failed_pct)] for grade in GRADES],
        ),
        f"**The score missed the runs of 2023.** Among {len(before_2023):,} banks at the end of 2022, where "
        f"1 is the weakest, the ranks were: {missed}. It also knows only one crisis. Fitted to the years up "
        f"to 2004, it has an AUC of {blind:.2f} on 2007. It is untested on holding companies.",
    ]
