"""An input table's files as one frame with the declared columns and types."""

import unicodedata
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from stress_assets.errors import InputError, closest
from stress_assets.inputs.folder import files_of
from stress_assets.inputs.reading import currencies
from stress_assets.inputs.reading.blocks import Block
from stress_assets.inputs.reading.numbers import is_nothing
from stress_assets.inputs.reading.sheets import Sheet, read_sheets, squeezed
from stress_assets.models.labels import among
from stress_assets.models.loan_classes.coefficients import CLASSES
from stress_assets.settings import InputSettings
from stress_assets.tables import Column, Table
from stress_assets.tables.frames import conform, may_repeat, nulls, quarters_of, release_memory
from stress_assets.tables.inputs import REPRICING_BUCKETS
from stress_assets.text.ids import in_one_spelling, loose_id

_LABELS = {
    "scenario": ("baseline", "adverse", "severely_adverse"),
    "loan_class": tuple(CLASSES),
    "position": (*REPRICING_BUCKETS, "deposits", "other_liabilities"),
    "bucket": tuple(bucket for buckets in REPRICING_BUCKETS.values() for bucket in buckets),
    "sector": ("depository", "broker_dealer", "insurance", "other"),
}
"""Labels that mean something to the models, and are therefore known in any spelling."""


@dataclass(frozen=True)
class Loaded:
    """The declared columns, then each row's `file` and `row`, and in `unread` its first unreadable cell."""

    rows: pd.DataFrame
    notes: list[str] = field(default_factory=list)
    currencies: pd.Series | None = None
    """Each row's currency, where a file states the currency of its money."""

    def where(self, wanted: pd.Series) -> "Loaded":
        if wanted.all():
            return self
        stated = None if self.currencies is None else self.currencies[wanted].reset_index(drop=True)
        return Loaded(self.rows[wanted].reset_index(drop=True), self.notes, stated)


def _respelled(values: pd.Series, spellings: dict[str, str]) -> pd.Series:
    changed = {old: new for old, new in spellings.items() if old != new}
    return values.map(changed).fillna(values).astype("str") if changed else values


def one_spelling(labels: Iterable[str]) -> dict[str, str]:
    """For each label the first that differs from it only in case, or in its form of Unicode."""
    first: dict[str, str] = {}
    return {each: first.setdefault(unicodedata.normalize("NFKC", each).casefold(), each) for each in labels}


def as_in_banks(ids: pd.Series, known: pd.Series) -> pd.Series:
    """The ids as `banks` spells them. One that it does not have stays as it is."""
    labels = pd.Index(ids.dropna().unique())
    if (others := labels[~among(labels, known)]).empty:
        return ids
    loose = known.map(loose_id)
    unique = dict(
        zip(loose[~loose.duplicated(keep=False)], known[~loose.duplicated(keep=False)], strict=True)
    )
    return _respelled(ids, {each: unique.get(loose_id(each), each) for each in others})


def _text(block: Block, column: Column, is_key: bool) -> pd.Series:
    values = (
        block.digits(column.name) if column.name in ("rssd", "cert", "permno") else block.text(column.name)
    )
    if not is_key:
        # NA is National Bank of Canada's ticker. Said of several banks, it means that they have none.
        ticker = (values == "NA") & (column.name == "ticker") & ((values == "NA").sum() == 1)
        values = values.where(~is_nothing(values.fillna("")) | ticker)
    elif column.name == "bank_id":
        values = _respelled(values, one_spelling(values.value_counts().index))
    else:
        composed = {each: unicodedata.normalize("NFC", each) for each in values.dropna().unique()}
        values = _respelled(values, composed)
    if known := {squeezed(label): label for label in _LABELS.get(column.name, ())}:
        return _respelled(
            values, {each: known.get(squeezed(each), each) for each in values.dropna().unique()}
        )
    return values


def _parse(block: Block, column: Column, table: Table) -> pd.Series:
    if block.body.empty:
        block.taken.add(block.position(column.name))
        return nulls(column.kind, 0)
    if column.kind == "text":
        return _text(block, column, column in table.key)
    if column.kind in ("date", "quarter"):
        days = block.dates(column.name)
        return days if column.kind == "date" else quarters_of(days)
    values = block.numbers(column.name, column.shown_unit)
    if column.kind == "integer":
        broken, position = (values % 1 > 0) | (values.abs() > 1e15), block.position(column.name)
        block.unread[position] = pd.concat([block.unread[position], block.body[position][broken]])
        return values.mask(broken)
    return values


def mandatory(table: Table) -> list[str]:
    keys = [column.name for column in table.key if column.default is None]
    return keys + [column.name for column in table.values if column.required]


def find_blocks(sheets: list[Sheet], table: Table) -> tuple[list[Block], list[str]]:
    """A file's blocks of this table, and notes on the rest. A sheet named after the table is the only one
    read; otherwise every sheet with the table's key is."""
    named = [sheet for sheet in sheets if squeezed(sheet.title) == squeezed(table.name)]
    names = [column.name for column in table.file_columns]
    found = [
        Block.best(sheet, names) or Block.under(sheet, sheet.cells.index[0]) for sheet in named or sheets
    ]
    keys = [column.name for column in table.key if column.default is None]
    blocks = [block for block in found if all(name in block for name in keys)] or found[:1]
    read = {block.sheet.label for block in blocks}
    return blocks, [f"{sheet.label} is not read." for sheet in sheets if sheet.label not in read]


def _other_columns(block: Block, table: Table) -> list[int]:
    known = {squeezed(column.name) for column in table.file_columns}
    if table.money_names:
        known.update(map(squeezed, currencies.HEADERS))
    return [index for index, header in enumerate(block.headers) if squeezed(header) not in known]


def _require_columns(block: Block, table: Table) -> None:
    others = [header for index in _other_columns(block, table) if (header := block.headers[index])]
    for name in mandatory(table):
        if name not in block:
            if match := closest(name, {header.lower(): header for header in others}):
                hint = f"Did you mean '{match}'? Rename it."
            else:
                hint = f"It has {', '.join(block.headers[:12])}. The command import takes other layouts."
            raise InputError(f"{block.sheet.label} has no column {name}. {hint}")


def notes_on(block: Block, table: Table) -> list[str]:
    label, notes, unused = block.sheet.label, list(block.sheet.notes), []
    absent = [column.name for column in table.file_columns if column.name not in block]
    for header in filter(None, (block.headers[index] for index in _other_columns(block, table))):
        longer = (
            name
            for name in absent
            if len(squeezed(header)) > 3 and squeezed(name).startswith(squeezed(header))
        )
        if match := closest(header, absent, cutoff=0.75) or next(longer, None):
            notes.append(f"{label}: the column '{header}' is not read. Did you mean '{match}'?")
        else:
            unused.append(header)
    if unused:
        noun = "columns" if len(unused) > 1 else "column"
        notes.append(f"{label}: no result uses the {noun} {', '.join(unused)}.")
    return notes + [
        f"{label} row {row} was taken for a footnote or a total, and passed over." for row in block.footnotes
    ]


def parse_block(block: Block, table: Table) -> pd.DataFrame:
    """The declared columns that the block has, as values, by row number."""
    _require_columns(block, table)
    given = [column for column in table.file_columns if column.name in block]
    if table.quarterly and len(block.body) and not any(column in table.values for column in given):
        names = ", ".join(column.name for column in table.values)
        raise InputError(
            f"{block.sheet.label} has none of the columns {names}. " + " ".join(notes_on(block, table))
        )
    return pd.DataFrame({column.name: _parse(block, column, table) for column in given}, copy=False)


def stated_currencies(block: Block, table: Table) -> pd.Series | None:
    """Each row's currency, if the block has money and states one."""
    amounts = [name for name in table.money_names if name in block]
    return currencies.of_rows(block, amounts) if amounts else None


def _read(block: Block, table: Table) -> pd.DataFrame:
    parsed = parse_block(block, table)
    faults = pd.concat(
        ["more cells than the header has: " + block.overflow()]
        + [
            f"{name}: " + block.unread[position]
            for name in parsed
            if (position := block.position(name)) in block.unread
        ]
    )
    faults = faults[~faults.index.duplicated()]
    files = pd.Categorical.from_codes(np.zeros(len(parsed), np.int8), [block.sheet.label])
    rows = parsed.assign(file=files, row=parsed.index)
    if (stated := stated_currencies(block, table)) is not None:
        rows["stated_currency"] = stated
    return rows.assign(unread=faults.astype("str")) if len(faults) else rows


def _read_files(folder: Path, table: Table, settings: InputSettings) -> tuple[pd.DataFrame, list[str]]:
    frames, notes = [], []
    for path in files_of(folder, table.name):
        blocks, unread_sheets = find_blocks(read_sheets(path, settings), table)
        frames += [_read(block, table) for block in blocks]
        notes += [note for block in blocks for note in notes_on(block, table)] + unread_sheets
        notes += [] if blocks else [f"{path.name} is empty."]
    return pd.concat(frames, ignore_index=True) if frames else pd.DataFrame(columns=["file", "row"]), notes


def load(folder: Path, table: Table, settings: InputSettings, banks: pd.DataFrame | None = None) -> Loaded:
    """Read the table's files. Exact duplicates and rows that hold nothing but a key are dropped."""
    found, notes = _read_files(folder, table, settings)
    release_memory()
    rows = conform(found, table)
    for column in table.key:
        if column.default is not None:
            rows[column.name] = rows[column.name].fillna(column.default)
    key = [column.name for column in table.key]
    if table.key[0].kind == "date":
        rows["quarter"] = quarters_of(rows[key[0]])
    if banks is not None:
        for name in (name for name in key if name.endswith("_id")):
            rows[name] = as_in_banks(rows[name], banks["bank_id"])
    for name in {"borrower", "loan_class"}.intersection(key):
        rows[name] = in_one_spelling(rows[name])
    repeats = may_repeat(rows[key])
    rows["file"], rows["row"] = found["file"].astype("category"), found["row"].astype("int64")
    rows["unread"] = found["unread"] if "unread" in found else nulls("text", len(rows))
    values = [*(column.name for column in table.values), "unread"]
    keep = rows[[name for name in values if name in found]].notna().any(axis=1) | (not table.quarterly)
    stated = found.get("stated_currency")
    if repeats:
        keep &= ~rows.assign(stated_currency=stated).duplicated([*key, *values, "stated_currency"])
    return Loaded(rows, notes, stated).where(keep)
