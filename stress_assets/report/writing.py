"""Writing a quarter's report, and telling whether the one that is there is current."""

from collections.abc import Sequence
from contextlib import nullcontext
from datetime import date
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from stress_assets import __version__
from stress_assets.files.saving import replacing
from stress_assets.inputs.folder import file_digest, strays
from stress_assets.pipeline.freshness import fingerprint
from stress_assets.pipeline.standing import chosen_quarter, outdated
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.tables import TABLES

NAME = "report"
ADDRESS_VARIABLE = "BANKSTRESS_REPORTS_URL"
_FOLDER = Path(__file__).parent


class Written(NamedTuple):
    path: Path
    outdated: list[str]
    """Why the results behind it are stale or half-finished, if they are. The report says so too."""


def path_of(study: Study, quarter: str) -> Path:
    return study.reports / f"{quarter}.html"


def due(ledger: Ledger, quarters: Sequence[str]) -> list[str]:
    """Of these quarters, those that a run reports on: the latest stress test's, and the last."""
    tests = [each.quarter for each in ledger.with_rows("stressed_cet1_paths") if each.quarter in quarters]
    return sorted({*tests[-1:], *quarters[-1:]})


def stamp_of(study: Study, ledger: Ledger, quarter: str) -> str:
    """A fingerprint of all that the quarter's report is made from."""
    code = [
        file_digest(path)
        for path in sorted(_FOLDER.rglob("*"))
        if path.suffix in (".py", ".html", ".css", ".js")
    ]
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
            *code,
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
    study: Study, quarter: str | None = None, warehouse: Warehouse | None = None, banks: Sequence[str] = ()
) -> Written:
    """Write the report of a quarter, by default the latest that has results. The `banks` get a page even in a
    large study."""
    import jinja2

    from stress_assets.report.bank_pages import bank_pages
    from stress_assets.report.briefing import Briefing
    from stress_assets.report.naming import bank_called
    from stress_assets.report.sections import SECTIONS

    with (
        nullcontext(warehouse) if warehouse else Warehouse(study.warehouse) as warehouse,
        warehouse.reading(),
    ):
        ledger = warehouse.ledger()
        quarter = chosen_quarter(study, ledger, quarter)
        known = warehouse.query("FROM banks")
        asked_for = tuple(bank_called(known, each) for each in banks)
        briefing, stale = (
            Briefing(study, warehouse, ledger, quarter, asked_for),
            outdated(study, ledger, quarter),
        )
        sections = {name: (title, list(parts(briefing))) for name, (title, parts) in SECTIONS.items()}
        pages = bank_pages(briefing)
    sections = {name: section for name, section in sections.items() if section[1]}
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.policies["json.dumps_kwargs"] = {"allow_nan": False, "separators": (",", ":")}
    state = f"outdated {fingerprint(stale)}" if stale else "current"
    page = templates.get_template("page.html").render(
        study=study,
        quarter=quarter,
        sections=sections,
        pages=pages,
        bank_ids={page["name"]: page["id"] for page in pages["banks"]},
        outdated=stale,
        stamp=f"{stamp_of(study, ledger, quarter)} {state}",
        version=__version__,
        today=date.today(),
        plotly=(files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8"),
    )
    with replacing(path_of(study, quarter)) as draft:
        draft.write_text(page, encoding="utf-8")
    return Written(path_of(study, quarter), stale)
