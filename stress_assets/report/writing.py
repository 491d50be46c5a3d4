"""Writing a quarter's report, and telling whether the one that is there is current."""

import re
from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from stress_assets.errors import StudyError
from stress_assets.files.saving import replacing
from stress_assets.inputs.folder import file_digest, strays
from stress_assets.pipeline.freshness import Freshness, fingerprint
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
_MADE_FROM = re.compile(rb'<meta name="made-from" content="(\w+) ([^"]*)">')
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


def _made_from(path: Path) -> tuple[str, str] | None:
    """A report's stamp and state, as its head gives them. Any other file has none."""
    with path.open("rb") as file:
        found = _MADE_FROM.search(file.read(500))
    return (found[1].decode(), found[2].decode()) if found else None


def _state(stale: Sequence[str]) -> str:
    return f"outdated {fingerprint(stale)}" if stale else "current"


def _holds(path: Path, study: Study, ledger: Ledger, quarter: str, memo: Memo | None) -> bool:
    """Whether it was made from the warehouse as it is, and warns of just what there is to warn of."""
    stamp, state = _made_from(path) or ("", "")
    return stamp == stamp_of(study, ledger, quarter) and state == _state(
        outdated(study, ledger, quarter, memo=memo)
    )


def is_current(study: Study, ledger: Ledger, quarter: str, memo: Memo | None = None) -> bool:
    path = path_of(study, quarter)
    return path.exists() and _holds(path, study, ledger, quarter, memo)


def unwritten(freshness: Freshness, quarters: Sequence[str]) -> list[str]:
    """Of the reports that are due in these quarters, those that are missing or older than their results."""
    study, ledger = freshness.study, freshness.ledger
    return [each for each in due(ledger, quarters) if not is_current(study, ledger, each, freshness.memo)]


def _supersede(path: Path) -> None:
    page = _MADE_FROM.sub(rb'<meta name="made-from" content="\1 superseded">', path.read_bytes(), count=1)
    banner = (_FOLDER / "page" / "superseded.html").read_bytes()
    with replacing(path) as draft:
        draft.write_bytes(page.replace(b"<header>", b"<header>\n" + banner, 1))


def mark_superseded(publisher: Publisher) -> None:
    """Put a banner on each report that would now come out differently. That of a quarter which has left the
    study moves to a folder of its own. None is deleted, since someone may have acted on it."""
    study, memo = publisher.study, publisher.memo
    if not study.reports.exists():
        return
    ledger = publisher.warehouse.ledger()
    try:
        span = Freshness(study, ledger).span
    except StudyError:
        span = None
    for path in sorted(study.reports.glob("[0-9][0-9][0-9][0-9]Q[1-4]*.html")):
        if not (made_from := _made_from(path)):
            continue
        quarter = path.name[:6]
        has_left = span is not None and not span.first <= quarter <= span.last
        if made_from[1] != "superseded" and (has_left or not _holds(path, study, ledger, quarter, memo)):
            _supersede(path)
        if has_left:
            (study.reports / "withdrawn").mkdir(exist_ok=True)
            path.replace(study.reports / "withdrawn" / path.name)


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
    from stress_assets.report.briefing import open_briefing

    with open_briefing(study, quarter, warehouse, banks=banks, scenario=scenario, group=group) as briefing:
        return _write(briefing, stamp_of(study, briefing.ledger, briefing.quarter), Memo())


def write_in_run(publisher: Publisher, quarter: str) -> None:
    """The run's listener hears what the briefing worked out, and so need not do that again for a summary."""
    from stress_assets.report.briefing import open_briefing

    with open_briefing(publisher.study, quarter, publisher.warehouse) as briefing:
        stamp = stamp_of(publisher.study, briefing.ledger, quarter)
        _write(briefing, stamp, publisher.memo)
    publisher.progress.reported(stamp, briefing.answers)


def _write(briefing: "Briefing", stamp: str, memo: Memo) -> Written:
    from stress_assets.report.page.rendering import render

    stale = outdated(briefing.study, briefing.ledger, briefing.quarter, memo=memo)
    page = render(briefing, stale, f"{stamp} {_state(stale)}")
    path = path_of(briefing.study, briefing.quarter, briefing.chosen_scenario, briefing.group)
    with replacing(path) as draft:
        draft.write_text(page, encoding="utf-8")
    return Written(path, stale)
