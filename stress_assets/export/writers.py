"""The CSV and Parquet files of an export. Text in them stays text."""

import traceback
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, redirect_stderr
from pathlib import Path

import pyarrow as pa
from pyarrow import csv, parquet
from xlsxwriter.exceptions import FileCreateError

from stress_assets.errors import StudyError
from stress_assets.export.rows import Rows
from stress_assets.files import spreadsheets
from stress_assets.files.saving import replacing


@contextmanager
def writing(path: Path) -> Iterator[Path]:
    """As `replacing`, with a full disk as a message. xlsxwriter has an error of its own for it."""
    try:
        with replacing(path) as draft:
            yield draft
    except (OSError, FileCreateError) as error:
        # xlsxwriter leaves its archive open, which would fail once more when it is collected.
        with redirect_stderr(None):
            traceback.clear_frames(error.__traceback__)
            traceback.clear_frames((error.__context__ or error).__traceback__)
        raise StudyError(
            f"Could not write {path}: {error}. Check the disk's space and permissions."
        ) from None


def write_file(rows: Rows, path: Path, style: str, about: Sequence[str]) -> None:
    reader = rows.batches()
    with writing(path) as draft:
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
