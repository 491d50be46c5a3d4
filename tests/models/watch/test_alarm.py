import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st
from pytest import approx

from stress_assets.models.solvency.distance import DistanceSettings
from stress_assets.models.watch.alarm import AlarmSettings, share_alarms
from stress_assets.models.watch.moves import market_moves

DAYS = pd.bdate_range("2024-01-01", periods=160)


def panel(banks="ABCDEF", **falls):
    """Calm shares, of which A is the weakest. `falls` has the days on which a bank loses 30 %."""
    rows = pd.MultiIndex.from_product([DAYS, list(banks)], names=["date", "bank_id"]).to_frame(index=False)
    fallen = [date in DAYS[falls.get(bank, [])] for date, bank in rows.to_numpy()]
    distances = rows.bank_id.map(banks.index) + 1.0
    return rows.assign(log_return=np.log(0.7) * np.array(fallen), naive_distance=distances, withheld=None)


def alarms(rows, **failed):
    failed_on = pd.Series({bank: DAYS[day] for bank, day in failed.items()}, dtype="datetime64[us]")
    found = share_alarms(rows, failed_on, AlarmSettings())
    return found.assign(day=DAYS.get_indexer(found.date)).set_index(["bank_id", "day"]).sort_index()


def test_it_sounds_for_five_days_in_the_weaker_half_and_is_new_after_91_quiet_ones():
    found = alarms(panel(A=[10, 79, 149], C=[30], D=[40]))
    assert list(found.alarm["A"][lambda on: on].index) == [*range(10, 15), *range(79, 84), *range(149, 154)]
    assert list(found.is_new[found.is_new].index) == [("A", 10), ("A", 149), ("C", 30)]
    assert list(found.status["A"][:6]) == ["too_few_days"] * 5 + ["ok"]


def test_a_bank_that_was_long_away_or_has_failed_is_not_judged():
    rows = panel(A=[60], B=[60])
    away = ((rows.bank_id == "A") & rows.date.isin(DAYS[40:60])) | (
        (rows.bank_id == "B") & rows.date.isin(DAYS[57:60])
    )
    found = alarms(rows[~away], E=100, F=110)
    assert found.status["A", 64] == "too_few_days" and found.alarm["B", 60]
    assert found.loc["E"].index.max() == 99 and list(found.status["A"].loc[109:110]) == ["ok", "few_banks"]


def test_a_withheld_return_or_volatility_is_suspect():
    rows = panel().set_index(["bank_id", "date"]).sort_index()
    rows.loc[("A", DAYS[20]), ["log_return", "withheld"]] = np.nan, "day"
    rows.loc[("B", DAYS[20]), "withheld"] = "volatility"
    found = alarms(rows.reset_index())
    assert list(found[found.status == "suspect_data"].index) == [
        *(("A", day) for day in range(20, 25)),
        ("B", 20),
    ]
    assert found.alarm[found.status != "ok"].isna().all() and found.return_pct["B", 20] == 0


@settings(max_examples=10)
@given(st.integers(0, 1000))
def test_what_all_shares_do_together_changes_no_alarm(seed):
    random, rows = np.random.default_rng(seed), panel()
    own = rows.assign(log_return=random.normal(0, 0.06, len(rows)))
    together = own.assign(log_return=own.log_return + np.repeat(random.normal(0, 0.1, len(DAYS)), 6))
    assert alarms(own).alarm.any() and alarms(own).alarm.equals(alarms(together).alarm)


def test_a_jump_upwards_is_left_out_of_the_volatility_and_a_fall_is_not():
    rows = panel(A=[150], B=[150]).assign(equity=10.0, liabilities=90.0, rate_5y_pct=3.0, equity_vol=0.75)
    rows["log_return"] = rows.log_return.mask(rows.bank_id == "B", -rows.log_return) + 0.01 * (-1) ** (
        rows.index // 6
    )
    days = rows.drop(columns="naive_distance")
    found = market_moves(days, alarms(rows).reset_index(), 63, DistanceSettings()).set_index("bank_id")
    assert list(found.vol_without_rises[["A", "B"]]) == approx([0.75, 0.01 * 252**0.5], rel=0.01)
    assert list(found.month_return_pct[["A", "B"]]) == approx([-30, 100 / 0.7 - 100], abs=1.5)
    assert list(found.alarm_days[["A", "B"]]) == [5, 0] and abs(found.week_return_pct["A"]) < 1.1
