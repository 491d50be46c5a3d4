"""Opening the snapshot that a user asks for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace
from typing import TypeVar

from stress_assets.errors import StudyError
from stress_assets.pipeline.standing import chosen_quarter
from stress_assets.resources.warehouse import Warehouse
from stress_assets.snapshot.naming import bank_called, group_called, scenario_called
from stress_assets.snapshot.snapshot import Snapshot
from stress_assets.study import Study
from stress_assets.text.wording import listed

Kind = TypeVar("Kind", bound=Snapshot)


@contextmanager
def open_snapshot(
    kind: type[Kind],
    study: Study,
    quarter: str | None = None,
    warehouse: Warehouse | None = None,
    *,
    banks: Sequence[str] = (),
    scenario: str | None = None,
    group: str | None = None,
) -> Iterator[Kind]:
    """By default on the latest quarter with results, its harshest scenario and all banks. All that is read
    within the block is of one state of the warehouse."""
    with nullcontext(warehouse) if warehouse else Warehouse(study.warehouse) as opened, opened.reading():
        ledger, known = opened.ledger(), opened.query("FROM banks")
        snapshot = kind(study, opened, ledger, chosen_quarter(study, ledger, quarter))
        if scenario is not None:
            scenario = scenario_called(snapshot, scenario)
        snapshot = replace(
            snapshot,
            asked_for=tuple(bank_called(known, each) for each in banks),
            chosen_scenario=scenario,
            group=None if group is None else group_called(snapshot, group),
        )
        if outside := [each for each in snapshot.asked_for if each not in snapshot.names.index]:
            raise StudyError(
                f"{listed(outside)} would get no page, being outside the group {snapshot.group}."
            )
        yield snapshot
