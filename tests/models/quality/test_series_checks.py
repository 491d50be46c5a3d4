"""One bank of four gets a fault. It is named, and the others are not."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stress_assets.assets.quality import data_findings
from stress_assets.errors import StudyError
from stress_assets.settings import Settings
from stress_assets.tables import TABLES
from stress_assets.tables.frames import conform, in_key_order, quarters_of
from tests.driver import Driver

DAYS = pd.bdate_range("2023-07-03", "2024-06-28")
DAY = pd.Timestamp("2024-05-08")
BANKS = ["OAK", "ASH", "ELM", "YEW"]


def inputs(seed=0):
    walks = np.exp(np.random.default_rng(seed).normal(0, 0.015, (8, len(DAYS))).cumsum(axis=1))
    filed = pd.date_range("2023-06-30", periods=5, freq="QE")
    return {
        "banks": pd.DataFrame({"bank_id": BANKS, "country": "DE"}),
        "market_data": pd.concat(
            pd.DataFrame({"date": DAYS, "bank_id": bank, "price": 40 * walk})
            for bank, walk in zip(BANKS, walks, strict=False)
        ),
        "cds_spreads": pd.concat(
            pd.DataFrame({"date": DAYS, "bank_id": bank, "tenor_years": 5, "spread_bp": 80 * walk})
            for bank, walk in zip(BANKS, walks[4:], strict=True)
        ),
        "balance_sheets": pd.concat(
            pd.DataFrame(
                {
                    "period_end": filed,
                    "bank_id": bank,
                    "total_assets": 6e4,
                    "book_equity": 4e3,
                    "shares_outstanding": 100.0,
                }
            )
            for bank in BANKS
        ),
        "market_indicators": pd.DataFrame({"date": DAYS, "rate_5y_pct": 3.0}),
    }


def with_fault(table, change, seed=0):
    tables = inputs(seed)
    own = tables[table].bank_id == "OAK"
    return tables | {table: pd.concat([change(tables[table][own]), tables[table][~own]])}


def findings(tables, **checks):
    frames = {}
    for name in data_findings.upstream:
        rows, key = tables[name].reset_index(drop=True), TABLES[name].key[0].name
        rows = rows if name == "banks" else rows.assign(quarter=quarters_of(rows[key]))
        frames[name] = in_key_order(conform(rows, TABLES[name]), TABLES[name])
    return conform(data_findings.call(frames, Settings(checks=checks), quarter="2024Q2"), data_findings.table)


def times(factor, first="2000-01-01", last="2100-01-01", column="price"):
    return lambda rows: rows.assign(
        **{column: rows[column].mask(rows.iloc[:, 0].between(first, last), rows[column] * factor)}
    )


def filled(rows, how="ffill"):
    days = rows.set_index("date").asfreq("D")
    return days.assign(bank_id="OAK", price=getattr(days.price, how)()).reset_index()


def with_values(rows):
    return rows.assign(market_cap=100 * rows.price)


def with_returns(rows):
    return rows.assign(total_return=rows.price.pct_change())


FAULTS = {
    "pence": ("market_data", times(100), "market_value_too_high"),
    "divided twice": ("market_data", times(0.01), "market_value_too_low"),
    "count in thousands": (
        "balance_sheets",
        times(1e-3, column="shares_outstanding"),
        "market_value_too_low",
    ),
    "single shares": ("balance_sheets", times(1e6, column="shares_outstanding"), "market_value_too_high"),
    "one count in thousands": (
        "balance_sheets",
        times(1e-3, "2024-03-31", "2024-03-31", "shares_outstanding"),
        "unit_switch",
    ),
    "counts before a split": (
        "balance_sheets",
        times(0.5, last="2024-01-01", column="shares_outstanding"),
        "share_count_jump",
    ),
    "weekly": ("market_data", lambda rows: rows[::5], "not_daily"),
    "monthly": ("market_data", lambda rows: rows[::21], "not_daily"),
    "weekends repeated": ("market_data", filled, "filled_days"),
    "weekends interpolated": ("market_data", lambda rows: filled(rows, "interpolate"), "filled_days"),
    "weeks filled in": (
        "market_data",
        lambda rows: rows.assign(price=rows.price.where(rows.index % 5 == 0).ffill()),
        "filled_days",
    ),
    "frozen": (
        "market_data",
        lambda rows: rows.assign(price=rows.price.where(rows.date < DAY).ffill()),
        "stale_price",
    ),
    "a day early": (
        "market_data",
        lambda rows: rows.assign(date=rows.date - pd.Timedelta(days=1)),
        "shifted_dates",
    ),
    "a day late": (
        "market_data",
        lambda rows: rows.assign(date=rows.date + pd.Timedelta(days=1))[:-1],
        "shifted_dates",
    ),
    "spike": ("market_data", times(0.01, DAY, DAY), "spike"),
    "spike of three days": ("market_data", times(2, DAY, "2024-05-10"), "spike"),
    "spike in the value": (
        "market_data",
        lambda rows: times(10, DAY, DAY, "market_cap")(with_values(rows)),
        "spike",
    ),
    "switch": ("market_data", times(0.01, DAY), "unit_switch"),
    "switch back": ("market_data", times(100, last=DAY), "unit_switch"),
    "split": ("market_data", times(0.25, DAY), "missed_split"),
    "reverse split": ("market_data", times(10, DAY), "missed_split"),
    "split beside values": (
        "market_data",
        lambda rows: times(1 / 1.5, DAY)(with_values(rows)),
        "missed_split",
    ),
    "split beside returns": ("market_data", lambda rows: times(0.5, DAY)(with_returns(rows)), "missed_split"),
    "returns in hundredths": (
        "market_data",
        lambda rows: times(0.01, column="total_return")(with_returns(rows)),
        "return_mismatch",
    ),
    "implied volatility": ("market_data", lambda rows: rows.assign(implied_vol_pct=0.25), "implied_vol_unit"),
    "spreads in percent": ("cds_spreads", times(0.01, column="spread_bp"), "spread_unit"),
    "spreads switch": ("cds_spreads", times(100, DAY, column="spread_bp"), "spread_unit"),
    "spread spike": ("cds_spreads", times(10, DAY, DAY, "spread_bp"), "spread_spike"),
    "filing in thousands": ("balance_sheets", times(1e3, "2024-06-30", column="total_assets"), "filing_unit"),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_is_named_and_withheld(fault):
    table, change, rule = FAULTS[fault]
    found = findings(with_fault(table, change))
    assert set(found.bank_id) == {"OAK"} and rule in set(found.rule[found.status == "withheld"])


def test_the_wrong_side_of_a_switch_is_withheld():
    for change, days in (
        (times(0.01, DAY), (DAY, DAYS[-1])),
        (times(100, last="2024-05-07"), (DAYS[0], DAY)),
    ):
        (found,) = findings(with_fault("market_data", change)).itertuples()
        assert (found.date, found.first_date, found.last_date) == (DAY, *days)


def collapse(moves, last):
    def change(rows):
        rows = rows[rows.date <= last].copy()
        rows.iloc[-len(moves) :, -1] *= np.cumprod(moves)
        return rows

    return change


@pytest.mark.parametrize(
    "change",
    [
        collapse([0.87, 0.55, 0.93, 0.58, 0.87, 0.058], DAY),
        collapse([0.4], DAY),
        collapse([0.72, 0.98, 0.49, 1.82, 1.04, 1.02], DAY),
        collapse([0.1, 1.36, 0.75, 1.05, 0.95, 0.8], DAY),
        lambda rows: times(0.25, DAY)(rows).assign(
            split_ratio=np.where(rows.date == DAY, 4, np.nan), market_cap=100 * rows.price
        ),
    ],
    ids=["a last week", "a last day", "a rout and a rebound", "a conservatorship", "a stated split"],
)
def test_a_real_extreme_is_not_mentioned(change):
    assert findings(with_fault("market_data", change)).empty


def test_nor_is_a_shell_with_no_equity_or_a_market_that_trades_on_sundays():
    shell = with_fault("balance_sheets", lambda rows: rows.assign(total_assets=4e7, book_equity=-2e5))
    sundays = with_fault(*FAULTS["a day early"][:2])
    assert (
        findings(shell).empty and findings(sundays | {"banks": sundays["banks"].assign(country="IL")}).empty
    )
    assert set(findings(sundays | {"banks": sundays["banks"].assign(country=None)}).status) == {"warned"}


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_clean_banks_have_no_findings(seed):
    assert findings(inputs(seed)).empty


def test_a_voucher_covers_its_bank_rule_and_date_alone():
    tables = with_fault(*FAULTS["spike"][:2])
    vouchers = {
        "oak spike": "vouched",
        "OAK spike 2024-05-08": "vouched",
        "OAK spike 2024-05-09": "withheld",
        "ASH spike": "withheld",
    }
    assert {each: findings(tables, vouched=[each]).status.item() for each in vouchers} == vouchers
    with pytest.raises(StudyError, match="'OKA', which is no bank"):
        findings(tables, vouched=["OKA spike"])


@pytest.mark.runs_a_study
def test_nothing_that_rests_on_wrong_data_is_ok_until_its_user_vouches(tmp_path):
    tables = with_fault("market_data", times(0.01, "2024-04-08", "2024-04-08"))
    market, quotes = tables["market_data"], tables["cds_spreads"]
    tables["market_data"] = market.assign(
        price=market.price.mask(market.bank_id == "ELM", market.price * 100)
    )
    tables["cds_spreads"] = quotes.assign(spread_bp=quotes.spread_bp.mask(quotes.bank_id == "ASH", 0.8))
    tables["stress_disclosures"] = pd.DataFrame(
        {
            "quarter": "2024Q2",
            "scenario": "adverse",
            "bank_id": BANKS,
            "cet1_start_pct": 13,
            "cet1_min_pct": 10,
            "rwa": 3e4,
        }
    )
    study = Driver.of(tmp_path / "study", "[leland_toft]\nwindow = 60\n", **tables)
    output = study("run")
    assert "OAK, 2024-04-08" in output and "ELM, 2023-07-03" in output and "pence" in output
    assert "is back on 2024-04-09" in (study.root / "reports" / "2024Q2.html").read_text(encoding="utf-8")
    for table in ("asset_values", "distance_measures", "distress_costs", "systemic_shortfall"):
        assert set(study.sql(f"FROM {table} WHERE bank_id = 'ELM'").status) == {"suspect_data"}
    merton = (
        study.sql("FROM distance_measures WHERE measure = 'merton' AND date >= '2024-04-05'")
        .pivot(index="date", columns="bank_id")
        .status
    )
    assert list(merton.OAK) == ["ok"] + ["suspect_data"] * (len(merton) - 1) and set(merton.YEW) == {"ok"}
    addons = study.sql("FROM stress_summary WHERE method = 'solvency'").set_index("bank_id").status
    assert set(addons[["OAK", "ELM"]]) == {"suspect_data"} and addons["YEW"] in ("ok", "tips")
    assert "ASH" not in set(study.sql("FROM daily_cds").bank_id)
    study.configure('[checks]\nvouched = ["ELM market_value_too_high"]')
    assert "ELM, 2023" not in study("run", "--select", "distance_measures")
    assert "suspect_data" not in set(study.sql("FROM distance_measures WHERE bank_id = 'ELM'").status)
