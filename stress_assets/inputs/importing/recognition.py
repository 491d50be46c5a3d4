"""From a file to rows that can be merged: which source it is, and what is fit to take."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import pandas as pd

from stress_assets.errors import InputError, StudyError
from stress_assets.inputs.sources import READERS, any_table
from stress_assets.inputs.sources.download import Delivery, Download
from stress_assets.tables import INPUTS, Table

_MOST_UNREADABLE = 0.1


@dataclass(frozen=True)
class Options:
    target: str | None = None
    """`table.column` or `table`, for a file of no known source."""
    banks: Sequence[str] = ()
    column: str | None = None
    scale: float = 1
    all_banks: bool = False
    reading: Mapping[str, str] = field(default_factory=dict)
    """In place of the study's settings under [inputs]."""

    def __post_init__(self) -> None:
        if not self.target and (self.column or self.scale != 1):
            raise StudyError("--column and --scale go with --as TABLE.COLUMN.")
        if not 0 < abs(self.scale) < float("inf"):
            raise StudyError(
                f"--scale cannot be {self.scale}. Give a factor, such as 0.001 for thousands to millions."
            )


def _tell_unreadable(download: Download, delivery: Delivery) -> None:
    for block in (block for block in download.blocks if block.unread):
        label = block.sheet.label
        if len(spilled := block.overflow()):
            raise InputError(
                f"{label} row {spilled.index[0]} has more cells than the header. Is a comma unquoted?"
            )
        delivery.notes += [note for note in block.sheet.notes if note not in delivery.notes]
        for position, cells in block.unread.items():
            if len(cells):
                fault = (
                    f"{label}, column {block.headers[position] or position + 1}: {len(cells):,} of the "
                    f"cells cannot be read, first '{cells.iloc[0]}' in row {cells.index[0]}"
                )
                if len(cells) > max(1, _MOST_UNREADABLE * len(block.body)):
                    raise InputError(f"{fault}.")
                delivery.notes.append(f"{fault}. They were left out.")


def _keep_usable(delivery: Delivery) -> None:
    """Keep the rows with a whole key and a value, and the banks that have such a row."""
    for name, rows in delivery.tables.items():
        table = INPUTS[name]
        rows = rows.fillna(
            {column.name: column.default for column in table.key if column.default is not None}
        )
        key = [column.name for column in table.key if column.name in rows]
        values = [column.name for column in table.values if column.name in rows]
        rows = delivery.keep(rows[key + values], rows[values].notna().any(axis=1), "without a value")
        delivery.tables[name] = delivery.keep(rows, rows[key].notna().all(axis=1), "without a date or a bank")
    if labels := [rows["bank_id"] for rows in delivery.tables.values() if "bank_id" in rows]:
        delivery.banks = delivery.banks[delivery.banks.index.isin(pd.concat(labels).unique())]


def recognise(download: Download, options: Options) -> Delivery:
    if not download.sheets:
        raise InputError("The file is empty.")
    if options.target:
        delivery: Delivery | None = any_table.read(
            download, options.target, options.column, options.scale, bool(options.banks)
        )
    else:
        delivery = next(filter(None, (read(download) for read in READERS)), None)
    if not delivery:
        start = ", ".join(filter(None, download.sheets[0].cells.iloc[0, :6]))
        raise InputError(
            f"This is no source that bankstress knows. It starts with: {start[:200]}. Say what its numbers "
            "are, as in `--as market_data.market_cap`."
        )
    _tell_unreadable(download, delivery)
    _keep_usable(delivery)
    if delivery.tables and not any(len(rows) for rows in delivery.tables.values()):
        left_out = "".join(f" Rows {why}: {count:,}." for why, count in delivery.left_out.items() if count)
        raise InputError(f"It has the layout of {delivery.source}, but no rows to take.{left_out}")
    return delivery


def each_once(rows: pd.DataFrame, table: Table, delivery: Delivery) -> pd.DataFrame:
    """The rows in order and without repeats. Two that disagree are an error."""
    key = [column.name for column in table.key if column.name in rows]
    rows = delivery.keep(rows, ~rows.duplicated(), "that repeat another")
    if (repeated := rows.duplicated(key)).any():
        first = ", ".join(str(value).removesuffix(" 00:00:00") for value in rows.loc[repeated, key].iloc[0])
        raise InputError(f"It has different values for the same {', '.join(key)}: {first}. Keep one of them.")
    return rows.sort_values(key, ignore_index=True)
