"""A run computes what changed, and ends where a fresh run would."""

import os
import random
import time
from importlib.metadata import version

import pytest

from stress_assets.inputs import folder
from stress_assets.orchestration import runner
from stress_assets.pipeline import freshness
from stress_assets.pipeline.progress import Progress
from stress_assets.pipeline.standing import outdated
from stress_assets.resources import libraries
from stress_assets.resources.warehouse import Warehouse
from stress_assets.tables import INPUTS, RESULTS, TABLES
from tests.browser import wait_until
from tests.driver import EVERY_TABLE, assert_same


class Record(Progress):
    reads_study = False

    def __init__(self):
        self.computed = {}

    def finished(self, table, computed):
        self.computed |= {table: computed} if computed and table in RESULTS else {}


def computed(driver):
    record = Record()
    runner.run(driver.study, select=list(RESULTS), progress=record)
    return record.computed


@pytest.mark.slow
def test_a_new_quarter_costs_that_quarter(small, finished):
    small.end_with("2025Q3")
    assert computed(small) == {} and small.value("SELECT max(quarter) FROM distance_measures") == "2025Q3"
    for name in INPUTS:
        small.write(name, finished("small").path(name).read_text())
    assert set(map(tuple, computed(small).values())) == {("2025Q4",)}
    assert_same(small.tables(), finished("small").tables())


def test_a_revised_quote_leaves_distances_and_earlier_quarters_alone(small):
    small.edit(
        "cds_spreads",
        lambda rows: rows.assign(spread_bp=rows.spread_bp * (1 + (rows.date == "2025-09-30") / 10)),
    )
    done = computed(small)
    assert not done.keys() & {"daily_panel", "asset_values", "distance_measures", "systemic_risk_indicator"}
    assert min(map(min, done.values())) == "2025Q3" and "calibrated_parameters" in done


def test_a_file_at_rest_is_read_again_after_an_edit_that_keeps_its_size_and_time(tmp_path, monkeypatch):
    monkeypatch.setattr(folder, "_SETTLED_SECONDS", 0.05)
    path, digests = tmp_path / "banks.csv", set()
    for text in ("bank_id\nA\n", "bank_id\nB\n"):
        path.write_text(text)
        os.utime(path, (0, 0))
        wait_until(lambda: time.time() - path.stat().st_ctime > 0.1)
        digests.add(folder.files_digest(tmp_path, "banks", 1))
    assert len(digests) == 2


def revise(table, column):
    def edit(driver, draw):
        if driver.path(table).exists():
            rows = driver.read(table)
            rows.loc[draw.randrange(len(rows)), column] *= draw.choice([1.05, 0.9])
            driver.write(table, rows)

    return edit


def drop_rows(driver, draw):
    driver.edit(
        draw.choice(["market_data", "balance_sheets"]),
        lambda rows: rows.sample(frac=0.9, random_state=draw.randrange(99)),
    )


def drop_bank(driver, draw):
    bank = draw.choice(list(driver.read("banks").bank_id))
    for name, table in INPUTS.items():
        if {"bank_id", "lender_id"} & set(table.key_names) and driver.path(name).exists():
            driver.edit(name, lambda rows: rows[rows.filter(like="_id").ne(bank).all(axis=1)])


def drop_file(driver, draw):
    driver.path(draw.choice(["cds_spreads", "macro_history", "stress_projections"])).unlink(missing_ok=True)


def spoil_row(driver, draw):
    driver.edit(
        "market_data",
        lambda rows: rows.assign(price=rows.price.mask(rows.index == draw.randrange(len(rows)), 0)),
    )


def change_setting(driver, draw):
    choices = ['first_quarter = "2025Q2"', "[panel]\nvolatility_window = 50", "[stress]\nhurdle_pct = 9"]
    driver.configure("simulated = true\n" + draw.choice(choices))


def move_sector(driver, draw):
    driver.edit("banks", lambda rows: rows.assign(sector=rows.sector.mask(rows.index == 0, "insurance")))


EDITS = [
    *(
        revise("market_data", "market_cap"),
        revise("balance_sheets", "total_assets"),
        revise("cds_spreads", "spread_bp"),
    ),
    *(
        revise("market_indicators", "rate_5y_pct"),
        drop_rows,
        drop_bank,
        drop_file,
        spoil_row,
        change_setting,
        move_sector,
    ),
    lambda driver, draw: driver.end_with("2025Q3"),
]
LATER_STAGES = [
    revise("loan_books", "loans"),
    revise("asset_holdings", "amount"),
    revise("interbank_totals", "interbank_assets"),
    lambda driver, draw: driver.edit(
        "banks", lambda rows: rows.assign(failed_on=["2025-08-01"] + [None] * (len(rows) - 1))
    ),
]


@pytest.mark.slow
def test_edits_that_reach_the_later_stages_and_a_moving_as_of_end_where_a_fresh_run_does(small, tmp_path):
    before, draw = small.tables(), random.Random(0)
    small.configure("simulated = true\nas_of = 2025-08-20")
    small("run", "--select=watch_list")
    for edit in LATER_STAGES:
        edit(small, draw)
    small.configure("simulated = true\nas_of = 2026-03-01")
    small.compute()
    fresh, after = small.afresh(tmp_path / "fresh"), small.tables()
    assert_same(after, fresh.tables())
    for name in (
        "watch_list",
        "loan_losses",
        "spillover_addons",
        "fire_sale_vulnerability",
        "interbank_totals",
    ):
        assert len(after[name]) and not after[name].equals(before[name]), name


@pytest.mark.parametrize("seed", range(int(os.environ.get("BANKSTRESS_EDIT_SERIES", 1))))
@pytest.mark.slow
def test_after_any_series_of_edits_the_warehouse_equals_a_fresh_runs(small, tmp_path, seed):
    draw = random.Random(seed)
    edits = draw.sample(EDITS, len(EDITS))
    for turn, options in enumerate(
        [draw.choice([(), ("--quarters", "2025Q3"), ("--select", "daily_cds")]), EVERY_TABLE, ()]
    ):
        for edit in edits[turn::3]:
            edit(small, draw)
        small("run", *options)
    fresh = small.afresh(tmp_path / "fresh")
    assert_same(small.tables(), fresh.tables())
    warnings = fresh.sql("FROM ledger.warnings ORDER BY ALL")
    assert len(warnings) and small.sql("FROM ledger.warnings ORDER BY ALL").equals(warnings)


def test_a_new_version_of_a_numeric_library_makes_every_result_stale(small, monkeypatch):
    ledger = Warehouse(small.study.warehouse).ledger()
    assert not outdated(small.study, ledger)
    monkeypatch.setattr(libraries, "version", lambda name: "99" if name == "scipy" else version(name))
    monkeypatch.setattr(freshness, "libraries_fingerprint", freshness.libraries_fingerprint.__wrapped__)
    (reason,) = outdated(small.study, ledger)
    assert f"{len(TABLES) - 3} more for 2024Q3..2025Q4: a numeric library changed" in reason
