"""The schedule and the sensors, tick by tick."""

import os
import time
from datetime import UTC, datetime

import dagster as dg
import pytest

from stress_assets.definitions import definitions_of
from stress_assets.tables import TABLES
from tests.orchestration.picture import definitions, last_check, launch, observe, update


def test_the_schedule_skips_until_the_quarters_inputs_are_there(small):
    def tick(year, month):
        defs = definitions(small)
        when = datetime(year, month, 20, 6, tzinfo=UTC)
        with dg.build_schedule_context(
            scheduled_execution_time=when, repository_def=defs.get_repository_def()
        ) as context:
            return defs.resolve_schedule_def("quarterly").evaluate_tick(context)

    assert [request.partition_key for request in tick(2026, 2).run_requests] == ["2025-10-01"]
    assert "2026Q1 has not arrived in market_data" in tick(2026, 5).skip_message
    small.edit("balance_sheets", lambda rows: rows[rows.period_end < "2025-12-31"])
    assert tick(2026, 2).skip_message == "2025Q4 has not arrived in balance_sheets."


@pytest.mark.slow
def test_the_sensor_picks_up_changed_files_once_they_lie_still(small):
    defs = definitions(small)
    sensor = defs.resolve_sensor_def("new_inputs")

    def age_files():
        for path in [*small.study.inputs.iterdir(), small.root / "bankstress.toml"]:
            os.utime(path, (time.time() - 60,) * 2)

    with dg.build_sensor_context() as context:
        age_files()
        assert "up to date" in sensor(context).skip_message
        small.edit("stress_disclosures", lambda rows: rows.assign(cet1_min_pct=3.0))
        assert "just been saved" in sensor(context).skip_message
        age_files()
        assert isinstance(sensor(context), dg.RunRequest)
        assert "No input" in sensor(context).skip_message
    assert update(small).success
    assert small.value(
        "SELECT min(cet1_min_pct) FROM stress_summary WHERE method = 'solvency'"
    ) == pytest.approx(3)


def test_each_automation_says_what_it_does_and_none_that_launches_is_on(small):
    defs = definitions(small)
    assert all(each.description for each in (*defs.schedules, *defs.sensors))
    running = [each for each in (*defs.schedules, *defs.sensors) if each.default_status.name == "RUNNING"]
    assert [(each.name, each.targets) for each in running] == [("observe_study", [])]


def stale(driver):
    with driver.history() as history:
        keys = {name: dg.AssetCheckKey(dg.AssetKey(name), "up_to_date") for name in (*TABLES, "report")}
        checks = {name: history.get_latest_asset_check_evaluation_record(key) for name, key in keys.items()}
    return {name for name, check in checks.items() if not check.evaluation.passed}


def test_an_edit_shows_on_what_rests_on_it_and_goes_when_it_is_undone(small):
    assert not stale(small)
    original = small.path("cds_spreads").read_text()
    small.edit("cds_spreads", lambda rows: rows.iloc[1:])
    assert "stale" in observe(small)
    assert {"cds_spreads", "daily_cds", "calibrated_parameters", "report"} <= stale(small)
    assert not {"market_data", "asset_classes"} & stale(small)
    check = last_check(small, "daily_cds", "up_to_date")
    assert "cds_spreads: file changed" in check.description and check.severity == dg.AssetCheckSeverity.ERROR
    small.write("cds_spreads", original)
    assert "Up to date" in small("run") and not stale(small)


def test_settings_that_cannot_be_read_leave_nothing_up_to_date(small):
    good = "simulated = true"
    with small.history() as history, dg.build_sensor_context(instance=history) as context:
        small.configure("[stress]\nhurdle = 7")
        defs = definitions_of(small.root)
        assert defs.resolve_asset_graph().has(dg.AssetKey("stress_summary"))
        defs.resolve_sensor_def("observe_study")(context)
    small.configure(good)
    assert "hurdle_pct" in last_check(small, "stress_summary", "up_to_date").description
    assert len(stale(small)) == len(TABLES) + 1
    assert observe(small) == "All is up to date." and not stale(small)


def test_a_first_run_leaves_the_sensor_nothing_to_record_and_it_records_nothing_twice(small):
    def events():
        with small.history() as history:
            return history.event_log_storage.get_maximum_record_id()

    before = events()
    assert observe(small) == "All is up to date." and events() == before
    small.edit("cds_spreads", lambda rows: rows.iloc[1:])
    observe(small)
    after = events()
    assert observe(small) == "The checks show what is stale." and events() == after > before


@pytest.mark.slow
def test_a_restored_file_clears_the_failure(small):
    def failed():
        with small.history() as history:
            partitions = definitions(small).resolve_assets_def("report").partitions_def
            keys = partitions.get_partition_keys()
            found = {
                name: history.get_status_by_partition(dg.AssetKey(name), keys, partitions)
                for name in ("daily_panel", "report")
            }
        return {name: [each and each.name for each in statuses.values()] for name, statuses in found.items()}

    before, original = failed(), small.path("banks").read_text()
    assert before == {"daily_panel": ["MATERIALIZED"] * 6, "report": [None] * 5 + ["MATERIALIZED"]}
    small.write("banks", "bank_id\n")
    span = {
        "dagster/asset_partition_range_start": "2024-07-01",
        "dagster/asset_partition_range_end": "2025-10-01",
    }
    assert not launch(small, tags=span).success
    observe(small)
    assert failed() == dict.fromkeys(before, ["FAILED"] * 6)
    assert not last_check(small, "banks", "expectations").passed

    small.write("banks", original)
    restored = time.time()
    assert update(small).success
    with small.history() as history:
        assert history.get_latest_materialization_event(dg.AssetKey("banks")).timestamp > restored
    assert failed() == before and not stale(small) and last_check(small, "banks", "expectations").passed


@pytest.mark.slow
def test_the_daily_schedule_runs_what_is_stale_and_a_new_alarm_names_its_bank(small):
    def tick():
        defs = definitions(small)
        with dg.build_schedule_context(repository_def=defs.get_repository_def()) as context:
            return defs.resolve_schedule_def("daily").evaluate_tick(context)

    def crashed(rows):
        left = 1 - 0.4 * ((rows.bank_id == "BIRCH") & (rows.date >= "2025-12-30"))
        return rows.assign(price=rows.price * left, market_cap=rows.market_cap * left)

    assert "up to date" in tick().skip_message and last_check(small, "share_alarms", "no_new_alarm").passed
    small.edit("market_data", crashed)
    small.configure("simulated = true\n[alarm]\nmin_banks = 4")
    assert len(tick().run_requests) == 1 and update(small).success
    check = last_check(small, "share_alarms", "no_new_alarm")
    assert not check.passed and check.severity.name == "WARN"
    assert "Birch Group (simulated) sounded the alarm on 2025-12-30" in check.description
