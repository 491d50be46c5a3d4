"""Dagster's run history, kept in the study so that the command line and the UI share it."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import dagster as dg
import yaml
from sqlalchemy.exc import DatabaseError

from stress_assets.errors import StudyError
from stress_assets.files.saving import replacing
from stress_assets.orchestration.internals import NO_CAPTURE, EventLog, RunLog, plain_path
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


def _stored_settings(path: Path) -> dict[str, Any]:
    """A file that is no longer YAML, as after a full disk, is set aside and written anew."""
    if not path.exists():
        return {}
    with suppress(yaml.YAMLError, UnicodeDecodeError):
        if isinstance(found := yaml.safe_load(path.read_text(encoding="utf-8")) or {}, dict):
            return {name: value for name, value in found.items() if value is not None}
    path.replace(path.with_name("dagster.damaged.yaml"))
    return {}


def prepare_home(study: Study) -> Path:
    """Point the study's `dagster.yaml` at where the study is now, keeping what the user added to it."""
    study.dagster_home.mkdir(exist_ok=True)
    path = study.dagster_home / "dagster.yaml"
    present = _stored_settings(path)
    wanted = _DEFAULTS | present | instance_settings(study.history)
    if wanted != present:
        with replacing(path) as draft:
            draft.write_text(yaml.safe_dump(wanted), encoding="utf-8")
    return plain_path(study.dagster_home)


def _instance(study: Study) -> dg.DagsterInstance:
    try:
        # Dagster would send the process's output through files, and so cut it off from its terminal.
        return dg.DagsterInstance.local_temp(str(prepare_home(study)), overrides=NO_CAPTURE)
    except dg.DagsterInvalidConfigError as error:
        raise StudyError(
            f"Dagster cannot use {study.dagster_home / 'dagster.yaml'}: {error.errors[0].message} Correct "
            "the file, or delete it to have it written anew."
        ) from None


@contextmanager
def open_instance(study: Study) -> Iterator[dg.DagsterInstance]:
    try:
        with _instance(study) as instance:
            yield instance
    except DatabaseError as error:
        raise StudyError(
            f"Could not use the run history ({error.orig}). Check the disk's space and permissions. If it "
            f"is damaged, delete {study.history}: no result rests on it."
        ) from None


def fail_abandoned_runs(instance: dg.DagsterInstance, *, with_turn: bool) -> None:
    """End the records of runs whose process was killed: they would hold up Dagster's queue for ever.

    Whoever has the study's writing turn may end those that ran `with_turn`, and its one UI the others.
    """
    for run in instance.get_runs(dg.RunsFilter(statuses=UNFINISHED)):
        if (run.tags.get(HOLDS_TURN_TAG) == run.run_id) == with_turn:
            instance.report_run_failed(run, "Its process ended before it did. The next run does the rest.")
