"""Tables out of the warehouse: a workbook with a data dictionary, or CSV or Parquet files."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd
import pyarrow as pa
import xlsxwriter
from pyarrow import csv, parquet

from stress_assets import __version__, spreadsheets
from stress_assets.errors import StudyError, did_you_mean
from stress_assets.quarters import describe
from stress_assets.resources.warehouse import Connection, Warehouse
from stress_assets.saving import replacing
from stress_assets.standing import outdated
from stress_assets.study import Study
from stress_assets.tables import TABLES, Table
from stress_assets.tables.declaration import MONEY

SHEET_ROWS = 1_048_575
"""What Excel takes under a header."""
FORMATS = ("xlsx", "csv", "parquet")


@dataclass
class Exported:
    files: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    """What a reader must know: simulated data, stale results, tables that went elsewhere."""


@dataclass(frozen=True)
class _Rows:
    connection: Connection
    table: Table
    quarters: Sequence[str] | None

    def _select(self, what: str, order: str = "") -> Any:
        chosen = {"quarters": list(self.quarters)} if self.quarters and self.table.quarterly else {}
        where = "list_contains($quarters, quarter)" if chosen else "true"
        return self.connection.sql(
            f"SELECT {what} FROM {self.table.name} WHERE {where} {order}", params=chosen
        )

    def __len__(self) -> int:
        return self._select("count(*)").fetchall()[0][0]

    def batches(self) -> pa.RecordBatchReader:
        order = ", ".join(f'"{name}"' for name in self.table.key_names)
        return self._select("*", f"ORDER BY {order}").to_arrow_reader(100_000)


def _dictionary(tables: Sequence[Table], money_unit: str) -> pd.DataFrame:
    def entries() -> Iterator[tuple[str, ...]]:
        for table in tables:
            for column in table.columns:
                unit = f"money, {money_unit}" if column.unit == MONEY else column.shown_unit
                statuses = table.all_statuses.items() if column.name == "status" else ()
                meaning = " ".join(f"{name}: {text}" for name, text in statuses) or column.description
                yield table.name, column.name, column.kind, unit, meaning.replace("`", "")

    return pd.DataFrame(entries(), columns=["table", "column", "type", "unit", "description"])


def _write_file(rows: _Rows, path: Path, style: str, about: Sequence[str]) -> None:
    reader = rows.batches()
    with replacing(path) as draft:
        if style == "parquet":
            writer = parquet.ParquetWriter(
                draft, reader.schema.with_metadata({"bankstress": " ".join(about)})
            )
        else:
            writer = csv.CSVWriter(draft, reader.schema)
        with writer:
            for batch in reader:
                for index, column in enumerate(batch.schema):
                    if style == "csv" and pa.types.is_string(column.type):
                        text = spreadsheets.as_text(batch[index].to_pandas().astype("str"))
                        batch = batch.set_column(index, column, pa.array(text).cast(column.type))
                writer.write_batch(batch)


def _write_workbook(
    path: Path,
    about: Sequence[str],
    contents: list[list[Any]],
    dictionary: pd.DataFrame,
    tables: Sequence[_Rows],
    simulated: bool,
) -> None:
    options = {
        "constant_memory": True,
        "strings_to_formulas": False,
        "strings_to_urls": False,
        "use_zip64": True,
    }
    with replacing(path) as draft, xlsxwriter.Workbook(draft, options) as book:
        bold = book.add_format({"bold": True, "bg_color": "#F0F3F6", "bottom": 1})
        styles = {
            name: book.add_format({"num_format": code})
            for name, code in (("date", "yyyy-mm-dd"), ("money", "#,##0.0"), ("number", "0.0000"))
        }

        def sheet(name: str, widths: Sequence[int], formats: Sequence[Any] = ()) -> Any:
            page = book.add_worksheet(name)
            # xlsxwriter would take {=…} for an array formula, whatever its options say.
            page.add_write_handler(
                str, lambda page, row, column, *rest: page.write_string(row, column, *rest)
            )
            for index, width in enumerate(widths):
                page.set_column(index, index, width, formats[index] if formats else None)
            if simulated:
                page.set_header("&CSimulated data")
            return page

        page = sheet("About", [28, 12, 150])
        page.write_column(0, 0, about)
        for index, line in enumerate([["table", "rows", "description"], *contents], len(about) + 1):
            page.write_row(index, 0, line, bold if index == len(about) + 1 else None)
        page = sheet("Dictionary", [26, 28, 9, 16, 150])
        for index, line in enumerate([list(dictionary), *dictionary.to_numpy().tolist()]):
            page.write_row(index, 0, line, None if index else bold)
        page.freeze_panes(1, 0)
        for rows in tables:
            columns, count = rows.table.columns, 0
            formats = [styles.get("money" if column.unit == MONEY else column.kind) for column in columns]
            page = sheet(
                rows.table.name,
                [max(len(each.name) + 4, 30 if each.name == "name" else 14) for each in columns],
                formats,
            )
            page.write_row(0, 0, [column.name for column in columns], bold)
            for batch in rows.batches():
                for cells in zip(*(values.to_pylist() for values in batch.columns), strict=True):
                    count += 1
                    page.write_row(count, 0, cells)
            page.freeze_panes(1, 0)
            page.autofilter(0, 0, count, len(columns) - 1)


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
        or suffix in ("xls", "ods", "duckdb")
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
    with warehouse.reading() as connection:
        every = [_Rows(connection, TABLES[name], quarters) for name in dict.fromkeys(names or TABLES)]
        tables = [rows for rows in every if names or len(rows)]
        result.notes += ["Simulated data: the banks and all figures are made up."] * study.settings.simulated
        if stale := outdated(study, warehouse.ledger(), max(quarters or ["9999Q4"])):
            result.notes += ["These results are stale or half-finished. Run `bankstress run` first.", *stale]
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
            f"Money is in {study.settings.money_unit}. An empty cell could not be computed, and its row's "
            "status says why.",
        ]
        dictionary = _dictionary([rows.table for rows in tables], study.settings.money_unit)
        if style == "xlsx":
            contents = [
                [rows.table.name, len(rows), rows.table.description.replace("`", "")] for rows in tables
            ]
            fitting = [rows for rows in tables if rows.table.name not in aside]
            _write_workbook(out, about, contents, dictionary, fitting, study.settings.simulated)
            result.files.append(out)
            targets = aside
        elif out.suffix.lower() == f".{style}":
            targets = {tables[0].table.name: out}
        else:
            targets = {rows.table.name: out / f"{rows.table.name}.{style}" for rows in tables}
            out.mkdir(parents=True, exist_ok=True)
            (out / "about.txt").write_text("\n".join(about) + "\n", encoding="utf-8")
            dictionary.to_csv(out / "dictionary.csv", index=False)
            result.files += [out / "about.txt", out / "dictionary.csv"]
        for rows in (each for each in tables if each.table.name in targets):
            _write_file(rows, targets[rows.table.name], "csv" if aside else style, about)
            result.files.append(targets[rows.table.name])
    return result
