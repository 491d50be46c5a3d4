"""Opening the briefing that a user asks for."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from dataclasses import replace

from stress_assets.errors import StudyError
from stress_assets.pipeline.standing import chosen_quarter
from stress_assets.report.briefing import Briefing
from stress_assets.report.naming import bank_called, group_called, scenario_called
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.text.wording import listed


@contextmanager
def open_briefing(
    study: Study,
    quarter: str | None = None,
    warehouse: Warehouse | None = None,
    *,
    banks: Sequence[str] = (),
    scenario: str | None = None,
    group: str | None = None,
) -> Iterator[Briefing]:
    """By default on the latest quarter with results, its harshest scenario and all banks. All that is read
    within the block is of one state of the warehouse."""
    with nullcontext(warehouse) if warehouse else Warehouse(study.warehouse) as opened, opened.reading():
        ledger, known = opened.ledger(), opened.query("FROM banks")
        briefing = Briefing(study, opened, ledger, chosen_quarter(study, ledger, quarter))
        if scenario is not None:
            scenario = scenario_called(briefing.scenarios, scenario, briefing.jump_off, briefing.quarter)
        briefing = replace(
            briefing,
            asked_for=tuple(bank_called(known, each) for each in banks),
            chosen_scenario=scenario,
            group=None if group is None else group_called(known, group),
        )
        if outside := [each for each in briefing.asked_for if each not in briefing.names.index]:
            raise StudyError(
                f"{listed(outside)} would get no page, being outside the group {briefing.group}."
            )
        yield briefing
