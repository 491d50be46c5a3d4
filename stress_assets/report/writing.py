"""Writing a quarter's report, and telling whether the one that is there is current."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stress_assets.files.saving import replacing
from stress_assets.inputs.folder import file_digest, strays
from stress_assets.pipeline.freshness import fingerprint
from stress_assets.pipeline.memo import Memo
from stress_assets.pipeline.publisher import Publisher
from stress_assets.pipeline.standing import outdated
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.tables import TABLES

if TYPE_CHECKING:
    from stress_assets.report.briefing import Briefing

NAME = "report"
ADDRESS_VARIABLE = "BANKSTRESS_REPORTS_URL"
_NAME_LENGTH = 50
_FOLDER = Path(__file__).parent


class Written(NamedTuple):
    path: Path
    outdated: list[str]
    """Why the results behind it are stale or half-finished, if they are. The report says so too."""


def _in_a_file_name(label: str) -> str:
    """Labels such as `A+` and `A-` must not share a file."""
    plain = re.sub(r"[^\w-]+", "-", label)[:_NAME_LENGTH]
    return plain if plain == label else f"{plain}-{fingerprint([label])[:4]}"


def path_of(study: Study, quarter: str, scenario: str | None = None, group: str | None = None) -> Path:
    """Such as `2025Q4.html`, or `2025Q4-adverse-group-regional.html`."""
    choices = [scenario, "group", group] if group else [scenario]
    return study.reports / f"{'-'.join([quarter, *map(_in_a_file_name, filter(None, choices))])}.html"


def due(ledger: Ledger, quarters: Sequence[str]) -> list[str]:
    """Of these quarters, those that a run reports on: the latest stress test's, and the last."""
    tests = [each.quarter for each in ledger.with_rows("stressed_cet1_paths") if each.quarter in quarters]
    return sorted({*tests[-1:], *quarters[-1:]})


@cache
def _code_digests() -> list[str]:
    paths = sorted(_FOLDER.rglob("*"))
    return [file_digest(path) for path in paths if path.suffix in (".py", ".html", ".css", ".js")]


def stamp_of(study: Study, ledger: Ledger, quarter: str) -> str:
    """A fingerprint of all that the quarter's report is made from."""
    published = (
        ledger.get(name, each) for name in TABLES for each in ("", *ledger.quarters(name)) if each <= quarter
    )
    sources = (
        (each.table_name, each.quarter, each.digest, sorted(each.sources.items()))
        for each in published
        if each
    )
    # The report says if the study has newer filings, a later stress test, or later quarters.
    newest = [
        (each.quarter, each.digest)
        for name in ("balance_sheets", "stressed_cet1_paths")
        for each in ledger.with_rows(name)[-1:]
    ]
    looks_back = quarter < max(ledger.quarters("stressed_cet1_paths"), default="")
    return fingerprint(
        [
            *_code_digests(),
            looks_back,
            study.title,
            study.settings.model_dump_json(),
            strays(study.inputs),
            newest,
            *sources,
        ]
    )


def is_current(study: Study, ledger: Ledger, quarter: str) -> bool:
    """Whether the report that is there was made from the warehouse as it is, with
    nothing to warn of since."""
    path = path_of(study, quarter)
    if not path.exists():
        return False
    with path.open("rb") as file:
        start = file.read(500).decode(errors="ignore")
    return stamp_of(study, ledger, quarter) in start and (
        "current" in start or f"outdated {fingerprint(outdated(study, ledger, quarter))}" in start
    )


def write_report(
    study: Study,
    quarter: str | None = None,
    warehouse: Warehouse | None = None,
    banks: Sequence[str] = (),
    *,
    scenario: str | None = None,
    group: str | None = None,
) -> Written:
    """Write the report of a quarter, by default the latest that has results. The `banks` get a page even in a
    large study. One that opens on a `scenario` or covers a `group` gets a file of its own."""
    from stress_assets.report.opening import open_briefing

    with open_briefing(study, quarter, warehouse, banks=banks, scenario=scenario, group=group) as briefing:
        return _write(briefing, stamp_of(study, briefing.ledger, briefing.quarter), Memo())


def write_in_run(publisher: Publisher, quarter: str) -> None:
    """The run's listener hears what the briefing worked out, and so need not do that again for a summary."""
    from stress_assets.report.opening import open_briefing
    from stress_assets.report.sharing import work_out

    if helper := publisher.compute.helper:
        publisher.warehouse.close_writer()
    with open_briefing(publisher.study, quarter, publisher.warehouse) as briefing:
        if helper:
            work_out(briefing, helper)
        stamp = stamp_of(publisher.study, briefing.ledger, quarter)
        _write(briefing, stamp, publisher.agenda.memo)
    if reported := getattr(publisher.progress, "reported", None):
        reported(stamp, briefing.answers)


def _write(briefing: "Briefing", stamp: str, memo: Memo) -> Written:
    from stress_assets.report.page.rendering import render

    stale = outdated(briefing.study, briefing.ledger, briefing.quarter, memo=memo)
    state = f"outdated {fingerprint(stale)}" if stale else "current"
    page = render(briefing, stale, f"{stamp} {state}")
    path = path_of(briefing.study, briefing.quarter, briefing.chosen_scenario, briefing.group)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return Written(path, stale)
