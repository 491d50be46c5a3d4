"""Dagster records what the warehouse holds, and no more."""

import dagster as dg
import pytest
from filelock import FileLock

from stress_assets import open_study
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from tests.driver import assert_same
from tests.orchestration.picture import data_versions, definitions, last_check, launch, refusal, revise_prices

pytestmark = pytest.mark.usefixtures("through_dagster")


def test_every_table_is_a_described_asset_with_a_check(small):
    nodes = definitions(small).resolve_asset_graph()
    for name, table in TABLES.items():
        node = nodes.get(dg.AssetKey(name))
        assert table.description in node.description and node.check_keys
        assert len(node.metadata["dagster/column_schema"].columns) == len(table.columns)
        assert node.is_partitioned == (name in RESULTS)
    assert "inputs/market_data.csv" in nodes.get(dg.AssetKey("market_data")).description
    assert dg.AssetKey("market_data_file") in nodes.get(dg.AssetKey("market_data")).parent_keys
    assert dg.AssetKey("asset_values") in nodes.get(dg.AssetKey("distance_measures")).parent_keys


def test_a_range_is_one_run_that_records_each_quarter(small):
    with small.history() as history:
        partitions = history.get_materialized_partitions(dg.AssetKey("distance_measures"))
        runs = [run for run in history.get_runs() if dg.AssetKey("distance_measures") in run.asset_selection]
    assert (len(runs), len(partitions), min(partitions)) == (1, 6, "2024-07-01")


def test_a_selection_marks_just_the_quarters_that_the_warehouse_holds(small, tmp_path):
    fresh = small.copy(tmp_path / "fresh", results=False)
    fresh("run", "--select", "systemic_risk_indicator", "--quarters", "2025Q4")
    assert list(data_versions(fresh, "systemic_risk_indicator")) == ["2025-10-01"]
    held = fresh.sql("SELECT DISTINCT quarter FROM daily_panel")
    assert len(data_versions(fresh, "daily_panel")) == len(held) > 1
    warning = last_check(fresh, "systemic_risk_indicator", "up_to_date")
    assert not warning.passed and "2024Q3..2025Q3: not computed yet" in warning.description

    result = launch(fresh, "funding_regressions", partition_key="2025-10-01")
    assert "funding_observations for 2024Q3..2025Q4" in refusal(result)
    assert fresh.value("SELECT count(*) FROM funding_regressions") == 0


def test_data_versions_are_the_digests_and_change_with_the_rows(small):
    before = {name: data_versions(small, name) for name in ("market_data", "daily_panel", "banks")}
    revise_prices(small)
    small("run", "--select", "daily_panel")
    after = {name: data_versions(small, name) for name in before}
    assert after["banks"] == before["banks"] and after["market_data"] != before["market_data"]
    changed = [key for key, version in after["daily_panel"].items() if version != before["daily_panel"][key]]
    assert changed == ["2025-07-01", "2025-10-01"]
    digests = small.sql("FROM ledger.publications WHERE table_name = 'daily_panel' ORDER BY quarter").digest
    assert list(after["daily_panel"].values()) == list(digests)


@pytest.mark.slow
def test_a_launch_by_hand_refuses_stale_sources_or_brings_its_own_up_to_date(small, tmp_path):
    before = small.tables(names=["systemic_risk_indicator"])
    revise_prices(small)
    last = {"partition_key": "2025-10-01"}
    assert "market_data: file changed. Launch the job" in refusal(
        launch(small, "systemic_risk_indicator", **last)
    )
    small("run", "--select", "market_data")
    assert "2025Q3..2025Q4: market_data changed" in refusal(launch(small, "systemic_risk_indicator", **last))
    assert_same(small.tables(names=before), before)

    right = small.copy(tmp_path / "right")
    right("run", "--select", "systemic_risk_indicator")
    assert launch(small, "data_findings", "daily_panel", "systemic_risk_indicator", **last).success
    found, expected = (each.tables("quarter = '2025Q4'", before) for each in (small, right))
    assert_same(found, expected)
    assert data_versions(small, "daily_panel") == data_versions(right, "daily_panel")


def test_a_withheld_value_is_a_warning_that_names_the_bank(small):
    assert last_check(small, "data_findings", "findings").passed

    def inflated(rows):
        return rows.assign(market_cap=rows.market_cap.mask(rows.bank_id == "BIRCH", 1e6 * rows.market_cap))

    small.edit("market_data", inflated)
    small("run", "--select", "data_findings")
    check = last_check(small, "data_findings", "findings")
    assert not check.passed and check.severity == dg.AssetCheckSeverity.WARN
    assert (
        check.description.count("Birch Group (simulated), 2024-07-01") == 1
        and "withheld" in check.description
    )


def test_headline_numbers_are_rounded(small):
    label = TABLES["distance_measures"].headline[0]
    with small.history() as history:
        shown = history.get_latest_materialization_event(
            dg.AssetKey("distance_measures")
        ).asset_materialization
    exact = (
        "SELECT arg_max(headline, quarter) FROM ledger.publications WHERE table_name = 'distance_measures'"
    )
    assert shown.metadata[label].value == round(small.value(exact), 3) != small.value(exact)


@pytest.mark.parametrize(
    ("error", "raised", "message"),
    [
        (OSError("no such device"), RuntimeError, "no such device"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_only_an_interrupt_outside_a_step_is_taken_for_ctrl_c(small, monkeypatch, error, raised, message):
    def fail(study):
        raise error

    monkeypatch.setattr(Study, "mark_unreconciled", fail)
    with pytest.raises(raised, match=message):
        open_study(small.root).run(select="banks", force=True)


def test_a_launch_keeps_the_study_from_its_first_step_to_its_last(small, monkeypatch):
    def noting(warehouse, *arguments, writing_turn=Warehouse.writing_turn):
        turns.append(warehouse.run_lock)
        return writing_turn(warehouse, *arguments)

    turns = []
    monkeypatch.setattr(Warehouse, "writing_turn", noting)
    result = launch(small, "rate_marks", "deposit_runs", partition_key="2025-10-01")
    assert result.success and len(result.get_step_success_events()) == 2 and len(turns) == 1
    assert not FileLock(turns[0], is_singleton=True).is_locked and small.value(
        "SELECT count(*) FROM deposit_runs"
    )


def test_lineage_shows_only_what_a_result_depends_on(small):
    nodes = definitions(small).resolve_asset_graph()
    behind = {key.path[0] for key in nodes.get_ancestor_asset_keys(dg.AssetKey("funding_addons"))}
    assert "scenarios_file" in behind and not behind & {"interbank_totals_file", "quarantine"}
    page = nodes.get(dg.AssetKey("deposit_runs")).metadata
    read = page["dagster/column_lineage"].deps_by_column["outflow"]
    assert dg.TableColumnDep(dg.AssetKey("balance_sheets"), "uninsured_deposits") in read
    assert dg.TableColumnDep(dg.AssetKey("balance_sheets"), "rating") not in read
    assert "uninsured_deposits" in str(page["columns read"].records)


def test_an_assets_page_shows_its_settings(small):
    small.configure("[stress]\nhurdle_pct = 7")
    page = definitions(small).resolve_asset_graph().get(dg.AssetKey("stress_summary")).metadata
    assert {"setting": "stress.hurdle_pct", "value": "7.0"} in [
        each.data for each in page["settings"].records
    ]
    assert page["settings file"].value == str(small.root / "bankstress.toml")


def test_a_preview_leads_with_what_matters_and_counts_the_rest(small):
    with small.history() as history:
        shown = history.get_latest_materialization_event(dg.AssetKey("stress_summary")).asset_materialization
    lowest = small.value("SELECT min(cet1_min_after_pct) FROM stress_summary")
    assert float(shown.metadata["preview"].records[0].data["cet1_min_after_pct"]) == pytest.approx(
        lowest, 1e-5
    )
    cut = small.value("SELECT count(*) - 10 FROM stress_summary")
    assert shown.metadata["preview shows"].value == f"10 rows of 2025Q4, and cuts {cut}"


def test_only_what_if_takes_configuration(small):
    defs, hurdle = definitions(small), {"config": {"hurdle_pct": 7}}
    for job, place in (
        ("stress_test", {"ops": {"stress_summary": hurdle}}),
        ("stress_test", {"resources": {"bankstress": hurdle}}),
        ("bring_up_to_date", {"ops": {"update_stress_test": hurdle}}),
    ):
        with pytest.raises(dg.DagsterInvalidConfigError):
            dg.validate_run_config(defs.resolve_job_def(job), place)

    def what_if(hurdle):
        config = {"name": "higher", "settings": {"stress": {"hurdle_pct": hurdle}}}
        return defs.resolve_job_def("what_if").execute_in_process(
            {"ops": {"run_variant": {"config": config}}}, raise_on_error=False
        )

    with pytest.raises(dg.DagsterInvalidConfigError):
        what_if("seven")
    assert "hurdle_pct cannot be 700" in refusal(what_if(700))
