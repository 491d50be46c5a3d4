"""Which tables go into which files, and what a reader must be told of them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

import pandas as pd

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
from stress_assets.text.wording import listed, plural

SHEET_ROWS = 1_048_575
"""What Excel takes under a header."""
WORKINGS_CELLS = 1_000_000
"""Tables by step or by day hold nine tenths of a large study's cells. With them a workbook takes minutes to
write and to open."""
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


def _notes(
    study: Study,
    warehouse: Warehouse,
    tables: Sequence[Rows],
    quarters: Sequence[str] | None,
    lead: Summary | None,
    names: Sequence[str],
) -> list[str]:
    notes = ["Simulated data: the banks and all figures are made up."] * study.settings.simulated
    notes += [f"{rows.table.name} has no rows to export." for rows in tables if not len(rows)]
    span = list(quarters or ["0000Q1", "9999Q4"])
    if quarters and lead and lead.jump_off and lead.jump_off not in quarters:
        span.append(lead.jump_off)
        notes.append(
            f"The stress test's tables also hold {lead.jump_off}, whose test the report of {lead.quarter} "
            "shows."
        )
    results = [name for name in names or RESULTS if name in RESULTS]
    if stale := outdated(study, warehouse.ledger(), max(span), min(span), results):
        notes += ["These results are stale or half-finished. Bring the study up to date first.", *stale]
    return notes


def _is_too_long(rows: Rows, asked_for: bool) -> bool:
    is_workings = not asked_for and not {"step", "date"}.isdisjoint(rows.table.key_names)
    return len(rows) > (min(WORKINGS_CELLS // len(rows.names), SHEET_ROWS) if is_workings else SHEET_ROWS)


@dataclass
class _Export(Exported):
    """The tables on their way into one of the three kinds of target."""

    study: Study = field(kw_only=True)
    tables: Sequence[Rows] = field(kw_only=True)
    period: str = field(kw_only=True)

    def about(self) -> list[str]:
        return [
            f"{self.study.title}, {self.period}. Exported by bankstress {__version__}.",
            *self.notes,
            f"Money is in {self.study.settings.money_in_words}. An empty cell could not be computed, and its "
            "row's status says why.",
        ]

    def dictionary(self) -> pd.DataFrame:
        return data_dictionary([rows.table for rows in self.tables], self.study.settings.money_in_words)

    def to_file(self, rows: Rows, path: Path) -> None:
        write_file(rows, path, path.suffix[1:].lower(), self.about())
        self.files.append(path)

    def to_workbook(self, path: Path, lead: Summary | None, asked_for: bool) -> None:
        too_long = [rows for rows in self.tables if _is_too_long(rows, asked_for)]
        aside = [path.with_name(f"{path.stem}-{rows.table.name}.csv") for rows in too_long]
        if files := listed([file.name for file in aside], len(aside)):
            self.notes.append(
                f"Each table that is too long for a sheet is whole in a file beside this: {files}."
            )
        contents = [
            [rows.table.name, len(rows), rows.table.description.replace("`", "")] for rows in self.tables
        ]
        dictionary = self.dictionary()
        with workbook(path, self.study.settings.simulated) as book:
            if lead:
                book.add_summary(lead, self.notes)
            book.add_about(self.about(), contents, dictionary, with_glossary=bool(lead))
            for rows in (each for each in self.tables if each not in too_long):
                book.add_table(rows, dictionary)
        self.files.append(path)
        for rows, file in zip(too_long, aside, strict=True):
            self.to_file(rows, file)

    def to_folder(self, folder: Path, style: str) -> None:
        paths = [folder / f"{rows.table.name}.{style}" for rows in self.tables]
        folder.mkdir(parents=True, exist_ok=True)
        set_aside = _set_aside_earlier(folder, paths)
        (folder / "about.txt").write_text("\n".join(self.about()) + "\n", encoding="utf-8")
        self.dictionary().to_csv(folder / "dictionary.csv", index=False)
        self.files += [folder / "about.txt", folder / "dictionary.csv"]
        for rows, path in zip(self.tables, paths, strict=True):
            self.to_file(rows, path)
        self.notes += set_aside


def export(
    study: Study,
    out: Path,
    style: str | None = None,
    names: Sequence[str] = (),
    quarters: Sequence[str] | None = None,
) -> Exported:
    """Write the named tables, by default all that have rows.
    `out` is a workbook, one table's file, or a folder."""
    style = _style(study, out, style, names)
    with Warehouse(study.warehouse) as warehouse, warehouse.reading() as connection:
        dated = (Rows(connection, each, quarters) for each in TABLES.values() if each.quarterly)
        if quarters and not any(map(len, dated)):
            raise StudyError(f"The study has no rows for {describe(quarters)}.")
        lead = summary_of(study, warehouse, quarters) if style == "xlsx" and not names else None
        every = [
            Rows(connection, TABLES[name], _quarters_of(name, quarters, lead), named=style == "xlsx")
            for name in dict.fromkeys(names or TABLES)
        ]
        tables = [rows for rows in every if names or len(rows)]
        result = _Export(
            notes=_notes(study, warehouse, tables, quarters, lead, names),
            study=study,
            tables=tables,
            period=describe(quarters) if quarters else "all quarters",
        )
        if style == "xlsx":
            result.to_workbook(out, lead, asked_for=bool(names))
        elif out.suffix.lower() == f".{style}":
            result.to_file(tables[0], out)
        else:
            result.to_folder(out, style)
    return Exported(result.files, result.notes)
