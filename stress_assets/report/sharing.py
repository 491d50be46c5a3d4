"""A run's report on two cores: its helper process writes some of the sections."""

from collections.abc import Hashable
from functools import partial

from stress_assets.report.bank_pages import bank_pages
from stress_assets.report.briefing import Briefing, open_briefing
from stress_assets.report.sections import SECTIONS, Section, fill
from stress_assets.resources.compute import Workers
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study

_OWN = {"summary", "banks", "stress-test", "addons", "rates", "trust", "provenance"}
"""These work out much of what the banks' pages and the terminal's summary need too."""


def _other_sections(study: Study, quarter: str) -> dict[Hashable, Section]:
    with (
        Warehouse(study.warehouse, beside_reader=True) as warehouse,
        open_briefing(study, quarter, warehouse) as briefing,
    ):
        return fill(briefing, {each.anchor for each in SECTIONS} - _OWN)


def work_out(briefing: Briefing, helper: Workers) -> None:
    """Give the briefing all its sections and pages. It must have the warehouse open for reading alone."""
    others = helper.start(partial(_other_sections, briefing.study, briefing.quarter))
    fill(briefing, _OWN)
    for each in briefing.in_each_scenario():
        bank_pages(each)
    briefing.answers.update(helper.finish(others))
