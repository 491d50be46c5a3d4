"""Which tables go into which files, and what a reader must be told of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from stress_assets import __version__
from stress_assets.errors import StudyError, did_you_mean
from stress_assets.export.rows import Rows, data_dictionary
from stress_assets.export.summary import Summary, summary_of
from stress_assets.export.workbook import workbook
from stress_assets.export.writers import write_file
from stress_assets.pipeline.standing import outdated
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.tables import RESULTS, TABLES
from stress_assets.text.quarters import describe
from stress_assets.text.wording import plural

SHEET_ROWS = 1_048_575
"""What Excel takes under a header."""
FORMATS = ("xlsx", "csv", "parquet")
_OTHER_FILES = ("xls", "xlsm", "xlsb", "ods", "duckdb", "pdf", "html", "docx", "json", "tsv", "txt", "zip")


@dataclass
class Exported:
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What a reader must know: simulated data, stale results, tables that went elsewhere."""


def _style(study: Study, out: Path, style: str | None, names: Sequence[str]) -> str:
    for name in names:
        if name not in TABLES:
            raise StudyError(f"There is no table '{name}'. {did_you_mean(name, TABLES)}")
    if out.resolve().is_relative_to(study.inputs.resolve()):
        raise StudyError(
            "An export into inputs/ would overwrite the study's own files. Choose another place."
        )
    suffix = out.suffix.lower().lstrip(".")
    if (
        (style and suffix in FORMATS and style != suffix)
        or (style == "xlsx" != suffix)
        or (suffix in _OTHER_FILES and not out.is_dir())
    ):
        raise StudyError(
            f"Cannot export {style or 'tables'} to {out.name}. Name an .xlsx file, or a folder for CSV or "
            "Parquet."
        )
    if suffix in ("csv", "parquet") and len(set(names)) != 1:
        raise StudyError(
            f"{out.name} holds one table. Name it with --table, or give a folder and --format {suffix}."
        )
    return style or (suffix if suffix in FORMATS else "csv")


def _set_aside_earlier(folder: Path, written: Collection[Path]) -> list[str]:
    """Move an earlier export's files that this one does not replace into a folder of their own, with the
    description that fits them. Returns a note if there were any."""
    about = folder / "about.txt"
    if not about.is_file() or "Exported by bankstress" not in about.read_text(
        encoding="utf-8", errors="replace"
    ):
        return []
    candidates = (folder / f"{name}.{style}" for name in TABLES for style in ("csv", "parquet"))
    if not (left := [path for path in candidates if path.is_file() and path not in written]):
        return []
    earlier = next(path for number in count(1) if not (path := folder / f"earlier-{number}").exists())
    earlier.mkdir()
    for path in (*left, about, folder / "dictionary.csv"):
        if path.exists():
            path.replace(earlier / path.name)
    return [f"{plural(len(left), 'file')} of an earlier export went into {earlier}."]


def _quarters_of(name: str, quarters: Sequence[str] | None, lead: Summary | None) -> Sequence[str] | None:
    """A stress test is stored under its jump-off, which may lie before the quarter that reports on it."""
    is_of_a_test = "scenario" in TABLES[name].key_names
    return [*quarters, lead.jump_off] if quarters and lead and lead.jump_off and is_of_a_test else quarters


def export(
    study: Study,
    out: Path,
    style: str | None = None,
    names: Sequence[str] = (),
    quarters: Sequence[str] | None = None,
) -> Exported:
    """Write the named tables, by default all that have rows.
    `out` is a workbook, one table's file, or a folder."""
    style, result, warehouse = _style(study, out, style, names), Exported(), Warehouse(study.warehouse)
    with warehouse, warehouse.reading() as connection:
        lead = summary_of(study, warehouse, quarters) if style == "xlsx" and not names else None
        every = [
            Rows(connection, TABLES[name], _quarters_of(name, quarters, lead), named=style == "xlsx")
            for name in dict.fromkeys(names or TABLES)
        ]
        tables = [rows for rows in every if names or len(rows)]
        if study.settings.simulated:
            result.notes.append("Simulated data: the banks and all figures are made up.")
        if quarters and not any(
            len(Rows(connection, each, quarters)) for each in TABLES.values() if each.quarterly
        ):
            raise StudyError(f"The study has no rows for {describe(quarters)}.")
        result.notes += [f"{rows.table.name} has no rows to export." for rows in tables if not len(rows)]
        span = list(quarters or ["0000Q1", "9999Q4"])
        if quarters and lead and lead.jump_off and lead.jump_off not in quarters:
            span.append(lead.jump_off)
            result.notes.append(
                f"The stress test's tables also hold {lead.jump_off}, whose test the report of "
                f"{lead.quarter} shows."
            )
        results = [name for name in names or RESULTS if name in RESULTS]
        if stale := outdated(study, warehouse.ledger(), max(span), min(span), results):
            result.notes += [
                "These results are stale or half-finished. Bring the study up to date first.",
                *stale,
            ]
        aside = {
            rows.table.name: out.with_name(f"{out.stem}-{rows.table.name}.csv")
            for rows in tables
            if style == "xlsx" and len(rows) > SHEET_ROWS
        }
        result.notes += [
            f"{name} is too long for a sheet. All its rows are in {path.name}."
            for name, path in aside.items()
        ]
        about = [
            f"{study.title}, {describe(quarters) if quarters else 'all quarters'}. Exported by bankstress "
            f"{__version__}.",
            *result.notes,
            f"Money is in {study.settings.money_in_words}. An empty cell could not be computed, and its "
            "row's status says why.",
        ]
        dictionary = data_dictionary([rows.table for rows in tables], study.settings.money_in_words)
        if style == "xlsx":
            contents = [
                [rows.table.name, len(rows), rows.table.description.replace("`", "")] for rows in tables
            ]
            fitting = [rows for rows in tables if rows.table.name not in aside]
            with workbook(out, study.settings.simulated) as book:
                if lead:
                    book.add_summary(lead, result.notes)
                book.add_about(about, contents, dictionary, with_glossary=bool(lead))
                for rows in fitting:
                    book.add_table(rows, dictionary)
            result.files.append(out)
            targets = aside
        elif out.suffix.lower() == f".{style}":
            targets = {tables[0].table.name: out}
        else:
            targets = {rows.table.name: out / f"{rows.table.name}.{style}" for rows in tables}
            out.mkdir(parents=True, exist_ok=True)
            result.notes += _set_aside_earlier(out, targets.values())
            (out / "about.txt").write_text("\n".join(about) + "\n", encoding="utf-8")
            dictionary.to_csv(out / "dictionary.csv", index=False)
            result.files += [out / "about.txt", out / "dictionary.csv"]
        for rows in (each for each in tables if each.table.name in targets):
            write_file(rows, targets[rows.table.name], "csv" if aside else style, about)
            result.files.append(targets[rows.table.name])
    return result
