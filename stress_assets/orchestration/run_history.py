"""Dagster's run history, kept in the study so that the command line and the UI share it."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
import yaml
from sqlalchemy.exc import DatabaseError

from stress_assets.errors import StudyError
from stress_assets.files.saving import replacing
from stress_assets.orchestration.internals import EventLog, RunLog
from stress_assets.orchestration.run_tags import HOLDS_TURN_TAG
from stress_assets.study import Study

UNFINISHED = [dg.DagsterRunStatus.STARTING, dg.DagsterRunStatus.STARTED, dg.DagsterRunStatus.CANCELING]
_DEFAULTS = {"python_logs": {"python_log_level": "INFO"}}
"""What a user may set otherwise. At Dagster's own level, DEBUG, every event is printed to the terminal."""


def instance_settings(history: Path | None) -> dict[str, Any]:
    config = {"config": {"base_dir": str(history)}} if history else {}
    return {
        "telemetry": {"enabled": False},
        "nux": {"enabled": False},
        "concurrency": {"runs": {"max_concurrent_runs": 1}},
        "event_log_storage": {"module": __name__, "class": EventLog.__name__, **config},
        "run_storage": {"module": __name__, "class": RunLog.__name__, **config},
    }


def prepare_home(study: Study) -> Path:
    """Point the study's `dagster.yaml` at where the study is now, keeping what the user added to it."""
    study.dagster_home.mkdir(exist_ok=True)
    path = study.dagster_home / "dagster.yaml"
    present = (yaml.safe_load(path.read_text(encoding="utf-8")) if path.exists() else None) or {}
    wanted = _DEFAULTS | present | instance_settings(study.dagster_home / "history")
    if wanted != present:
        with replacing(path) as draft:
            draft.write_text(yaml.safe_dump(wanted), encoding="utf-8")
    return study.dagster_home


@contextmanager
def open_instance(study: Study) -> Iterator[dg.DagsterInstance]:
    try:
        with dg.DagsterInstance.from_config(str(prepare_home(study))) as instance:
            yield instance
    except DatabaseError as error:
        raise StudyError(
            f"Could not use the run history ({error.orig}). Check the disk's space and permissions. If it "
            f"is damaged, delete {study.dagster_home / 'history'}: no result rests on it."
        ) from None


def fail_abandoned_runs(instance: dg.DagsterInstance, *, with_turn: bool) -> None:
    """End the records of runs whose process was killed: they would hold up Dagster's queue for ever.

    Whoever has the study's writing turn may end those that ran `with_turn`, and its one UI the others.
    """
    for run in instance.get_runs(dg.RunsFilter(statuses=UNFINISHED)):
        if (HOLDS_TURN_TAG in run.tags) == with_turn:
            instance.report_run_failed(run, "Its process ended before it did. The next run does the rest.")
