"""The daily alarm against twelve failures and rescues, and SRISK against two papers'."""

import pandas as pd

from scripts.markdown import table
from scripts.validation.studies import variant
from stress_assets.models.watch.alarm import QUIET_DAYS
from stress_assets.text.figures import number
from tests.shared_data import reference

NOTICE_DAYS = 182
EVENTS = "alarms/events"


def catches(name, study):
    """By event, the days of notice. Also the false spells, and the bank-years. A bank leaves on its event's
    day."""
    events = reference(EVENTS).query("study == @name").set_index("bank_id").announced.pipe(pd.to_datetime)
    days = study.sql(
        "SELECT date, bank_id, alarm FROM share_alarms WHERE status = 'ok' ORDER BY bank_id, date"
    )
    days["lead"] = (events.reindex(days.bank_id).to_numpy() - days.date).dt.days
    days = days[~(days.lead <= 0)]
    alarms = days[days.alarm.astype(bool)]
    caught = alarms.lead <= NOTICE_DAYS
    spells = (~(alarms.groupby("bank_id").date.diff().dt.days <= QUIET_DAYS)).cumsum()
    notice = alarms[caught].groupby("bank_id").lead.max().reindex(events.index)
    return notice, int((~caught.groupby(spells).any()).sum()), len(days) / 252


def _alarm(studies):
    rows, total = [], 0
    for name, study in studies.items():
        notice, false, years = catches(name, study)
        names = study.sql("FROM banks").set_index("bank_id").name
        told = (f"{names[bank]} {'missed' if pd.isna(days) else int(days)}" for bank, days in notice.items())
        rows.append([f"`{name}`", ", ".join(told), false, number(false / years, 2)])
        total += false
    return [
        "## The daily alarm",
        f"An event is caught if an alarm came in the {NOTICE_DAYS} days before its announcement, and notice "
        f"counts from the first. Alarms at most {QUIET_DAYS} days apart form a spell, which is false if it "
        "caught nothing. A bank leaves on the day of its event. The distances are the stored ones, which "
        "use each filing from its period's end. The dates of 2008 other than Lehman's have not been checked "
        "against a source.",
        table(["Study", "Days of notice", "False spells", "Per bank-year"], rows),
        f"**Most alarms are false**: {total} spells, against {len(reference(EVENTS))} events in two crises. "
        "The rule is the best of 315 on `us`, so only the other two rows are a test. Notice flatters it: "
        "SVB's alarm of October 2022 ended within a week, and came back one day before the failure.",
    ]


def _srisk(us, europe):
    papers = reference("alarms/published_srisk")
    ours = us.sql("FROM systemic_shortfall").set_index(["quarter", "bank_id"]).srisk
    rows = []
    for day, own in papers[papers.study == "us"].groupby("date"):
        quarter = str(pd.Period(day, "Q"))
        found = ours[quarter].reindex(own.bank_id)
        correlation = found.corr(own.set_index("bank_id").share_pct, method="spearman")
        rows.append([quarter, found.count(), own.bank_id.iloc[0], found.idxmax(), number(correlation, 2)])
    options = "[shortfall]\ncapital_ratio = 0.055", "--select=systemic_shortfall", "--quarters=2012Q3"
    found = variant(europe, "srisk", *options).sql("FROM systemic_shortfall WHERE quarter = '2012Q3'")
    both = papers[papers.study == "europe"].merge(found, on="bank_id").dropna(subset="srisk")
    return [
        "## SRISK",
        "Brownlees and Engle (2015 draft) list the US firms with the largest SRISK each March, for a fall "
        "of 10 % in a month and with betas from GARCH. Ours is for a fall of 40 % with a plain yearly beta, "
        "so only the order can agree. The table is of those of their firms that `us` has.",
        table(["Quarter", "Firms", "Their first", "Ours", "Rank correlation"], rows),
        "Engle, Jondeau and Rockinger (2014 draft) give Europe's for 30 August 2012, at a capital ratio of "
        f"5.5 %. For their {len(both)} banks with a value in `europe`, ours at the end of that quarter adds "
        f"up to {both.srisk.sum() / 1000:,.0f} billion euros against their "
        f"{both.srisk_europe_bn_eur.sum():,.0f}, with a rank correlation of "
        f"{number(both.srisk.corr(both.srisk_europe_bn_eur, method='spearman'), 2)}.",
    ]


def record(studies):
    return [*_alarm(studies), *_srisk(studies["us"], studies["europe"])]
