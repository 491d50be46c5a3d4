"""A study with `[fetch]` in Dagster, and from the FDIC's answers to a report."""

from datetime import UTC, datetime

import dagster as dg
import pytest

from stress_assets.fetching import remember
from stress_assets.orchestration import runner
from stress_assets.orchestration.automation import AFTER_FILINGS, AFTER_THE_CLOSE
from stress_assets.orchestration.graph import JOB
from tests.fetching import replay
from tests.fetching.banks import filing
from tests.orchestration.picture import definitions, refusal


def test_lineage_starts_at_the_publishers_only_with_fetch(study, publishers):
    plain = definitions(study)
    assert [each.cron_schedule for each in plain.schedules] == [AFTER_FILINGS, AFTER_THE_CLOSE]
    remember(study.study, {"certs": [24735], "since": "2022Q4"})
    defs = definitions(study)
    graph, fdic = defs.resolve_asset_graph(), dg.AssetKey("fdic_download")
    added = graph.get_all_asset_keys() - plain.resolve_asset_graph().get_all_asset_keys()
    assert added == {fdic, dg.AssetKey("fred_download")}
    assert graph.get(dg.AssetKey("loan_books_file")).parent_keys == {fdic}
    jobs = [each.resolve_job_def(JOB).asset_layer for each in (plain, defs)]
    assert jobs[0].executable_asset_keys == jobs[1].executable_asset_keys
    assert jobs[0].asset_graph.asset_check_keys == jobs[1].asset_graph.asset_check_keys

    assert dg.materialize([defs.resolve_assets_def(fdic)], selection=[fdic]).success
    assert len(study.read("balance_sheets")) == 1 and not publishers.asked("fred")


@pytest.mark.slow
def test_the_schedule_tries_again_until_the_quarter_is_published(study, publishers, time):
    publishers.fdic["financials"] = [filing(1, "2022Q4")]
    remember(study.study, {"insured": True, "since": "2022Q4"})
    computed = []
    defs = definitions(study)
    repository = defs.get_repository_def()

    def tick(month, day):
        time.now = datetime(2023, month, day, 6, tzinfo=UTC)
        with dg.build_schedule_context(history, time.now, repository_def=repository) as context:
            outcome = repository.get_schedule_def("quarterly").evaluate_tick(context)
        if not outcome.run_requests:
            return outcome.skip_message
        result = repository.get_job("fetch_and_run").execute_in_process(
            instance=history, tags=outcome.run_requests[0].tags, raise_on_error=False
        )
        computed.append(study.value("SELECT count(*) FROM balance_sheets"))
        return result

    with study.history() as history:
        assert tick(5, 20).success
        assert "have not come in 45 days" in tick(7, 10)
        publishers.spoil("financials", replay.web_page)
        assert "The FDIC: the answer is a web page" in refusal(tick(5, 21))
        publishers.mend()
        publishers.fdic["financials"].append(filing(1, "2023Q1"))
        assert tick(5, 22).success and history.get_latest_materialization_event(dg.AssetKey("fdic_download"))
        assert tick(5, 23) == tick(8, 19) == "2023Q1 is done. The next quarter is due on 2023-08-20."
    assert computed == [1, 1, 2]


@pytest.mark.slow
def test_the_fdics_filings_lead_to_a_stress_test_marks_and_scores(study, publishers, time):
    time.now, publishers.last_yield = datetime(2025, 3, 1, tzinfo=UTC), "2025-02-28"
    publishers.fdic["financials"] = [filing(cert, "2024Q4") for cert in range(1, 7)]
    study(
        "fetch", "--insured", "--since", "2024Q4", "--stress-test", 2025, "--contact", "Ann ann@example.org"
    )
    assert not publishers.asked("public_results")
    study("run")
    paths = "stressed_cet1_paths WHERE source = 'top_down' AND scenario = 'severely_adverse' AND"
    for rows in (paths, "loan_class_projections WHERE", "rate_marks WHERE", "failure_scores WHERE"):
        assert study.value(f"SELECT count(DISTINCT bank_id) FROM {rows} status = 'ok'") == 6, rows
    report = study.root / "reports" / "2024Q4.html"
    study("export", study.root / "out", "--format", "csv")
    for path in [report, *(study.root / "out").iterdir()]:
        assert b"ann@example.org" not in path.read_bytes()

    written = report.stat().st_mtime_ns
    remember(study.study, {"tickers": ["JPM"], "contact": "Bo bo@example.org"})
    assert not any(runner.run(study.study).stale.values()) and report.stat().st_mtime_ns == written


@pytest.mark.slow
def test_the_daily_schedule_fetches_prices_and_no_filings(study, publishers, yahoo):
    remember(study.study, {"tickers": ["JPM"], "since": "2022Q4", "contact": "Ann ann@example.org"})
    repository = definitions(study).get_repository_def()
    with study.history() as history, dg.build_schedule_context(history, repository_def=repository) as context:
        (request,) = repository.get_schedule_def("daily").evaluate_tick(context).run_requests
        assert (
            repository.get_job("fetch_and_run")
            .execute_in_process(instance=history, tags=request.tags)
            .success
        )
    assert (
        study.value("SELECT count(*) FROM share_alarms")
        > 0
        == study.value("SELECT count(*) FROM balance_sheets")
    )
