"""Each measure against the next two quarters' share returns, in nine episodes."""

import pandas as pd

from scripts.markdown import table
from scripts.validation.studies import variant
from stress_assets.models import MEASURES
from stress_assets.models.watch import track_record
from stress_assets.text.figures import number
from stress_assets.text.quarters import shift
from stress_assets.text.wording import listed

EPISODES = {
    "us": ("2007Q2", "2007Q4", "2008Q2", "2011Q1"),
    "europe": ("2008Q2", "2011Q1", "2015Q4", "2019Q4"),
    "us-2023": ("2022Q4",),
}
FAILED_IN_2023 = ["SIVB", "SBNY", "FRC", "SI"]


def correlations(name, study):
    rows = study.sql("FROM measure_track_record").pivot(
        index="quarter", columns="measure", values="rank_correlation"
    )
    return pd.DataFrame({f"`{name}` {quarter}": rows.loc[shift(quarter, 2)] for quarter in EPISODES[name]}).T


def _calls(name, study):
    """The weakest fifth by the naive distance, against the fifth whose shares then did worst."""
    tables = [
        study.sql(f"FROM {each}")
        for each in ("funding_observations", "quarter_end_balances", "daily_panel", "banks")
    ]
    for quarter in EPISODES[name]:
        end = shift(quarter, 2)
        known = [rows[rows.quarter <= end] for rows in tables[:3]]
        rows = track_record.outcomes(*known, tables[3], end).dropna(subset=["naive", "share_return"])
        fifth = round(len(rows) / 5)
        named, worst = (set(rows.nsmallest(fifth, column).index) for column in ("naive", "share_return"))
        spared = rows.index[rows.share_return > rows.share_return.median()]
        misses, alarms = (listed(sorted(each), 10) for each in (worst - named, named & set(spared)))
        yield [f"`{name}` {quarter}", f"{len(named & worst)} of {fifth}", misses, alarms]


def on_the_eve(us_2023, root=None):
    options = "as_of = 2023-03-08", "--select=watch_list", "--quarters=2023Q1"
    study = us_2023.under(options[0], root, *options[1:]) if root else variant(us_2023, "eve", *options)
    return study.sql("FROM watch_list WHERE quarter = '2023Q1'").set_index("bank_id").loc[FAILED_IN_2023]


def record(studies):
    found = pd.concat([correlations(*each) for each in studies.items()])[[*MEASURES, "cet1_ratio"]]
    found.loc["Mean"] = found.mean()
    year_end = studies["us-2023"].sql("FROM watch_list WHERE quarter = '2022Q4'").set_index("bank_id")
    eve = on_the_eve(studies["us-2023"])
    ranks = [
        [
            bank,
            *(
                f"{rows[column][bank]:.0f}"
                for rows in (year_end, eve)
                for column in ("merton_rank", "naive_rank")
            ),
        ]
        for bank in FAILED_IN_2023
    ]
    return [
        "## The watch list",
        "Did a low distance to default come before a fall in the share? The table has each measure's rank "
        "correlation with the next two quarters' share returns, where 1 is a perfect warning and 0 none. A "
        "bank that stopped trading keeps its last price. The episodes were chosen with hindsight, as the "
        "quarters before a fall. In a recovery the sign turns. The CET1 ratio's mean covers fewer episodes "
        "than the others.",
        table(
            ["Episode", *(f"`{name}`" for name in found)],
            [[label, *(number(each, 2) for each in row)] for label, row in found.iterrows()],
        ),
        "The next table names the weakest fifth of the banks by the naive distance. A hit is one that was "
        "then among the fifth whose shares did worst, and a miss is a bank of that worst fifth that was not "
        "named. A false alarm is a bank that was named and then did better than the median.",
        table(
            ["Episode", "Hits", "Misses", "False alarms"],
            [row for each in studies.items() for row in _calls(*each)],
        ),
        "Four of the 50 banks of `us-2023` failed in 2023. These are their ranks, where 1 is the weakest by "
        "share price. **First Republic (FRC) is the miss**: on the eve of the failures it was no longer "
        "among the four weakest.",
        table(["Bank", "Merton, 2022Q4", "Naive", "Merton, as of 2023-03-08", "Naive"], ranks),
    ]
