"""The study's DuckDB file. DuckDB admits one process at a time, so connections take turns."""

import os
import re
import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, nullcontext
from functools import cached_property
from pathlib import Path
from typing import Self

import duckdb

from stress_assets import sql
from stress_assets.errors import StudyError
from stress_assets.files.scratch import scratch_folder
from stress_assets.resources import migration
from stress_assets.resources.locks import is_awaited, turn
from stress_assets.resources.migration import Connection
from stress_assets.text.commands import command

_STORAGE_ERRORS = (
    duckdb.IOException,
    duckdb.ConnectionException,
    duckdb.FatalException,
    duckdb.ResourceInUseException,
    duckdb.SerializationException,
    duckdb.TransactionException,
)


def _sealed(path: Path) -> Connection:
    """DuckDB exempts its spill folder and the files beside the database from the ban on external access.
    So there is no such folder, and the file system is shut once the database is open."""
    connection = duckdb.connect(path, read_only=True, config=sql.OFFLINE | {"temp_directory": ""})
    connection.execute(
        "SET enable_external_access = false; SET disabled_filesystems = 'LocalFileSystem'; "
        "SET lock_configuration = true"
    )
    return connection


def quoted(text: Path | str) -> str:
    return "'" + str(text).replace("'", "''") + "'"


class Database:
    def __init__(self, path: Path, *, sealed: bool = False) -> None:
        """`sealed` is for running a user's SQL: its readers can reach no other file and no setting."""
        self.path, self._sealed, self._locks = path, sealed, path.parent / ".dagster"
        self._current = self._common = self._keeping_open = False
        self._reader: Connection | None = None
        self._writer: Connection | None = None
        self._writer_cleanup = ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if "_engine" in vars(self):
            vars(self).pop("_engine").close()

    def exists(self) -> bool:
        return self.path.exists()

    @property
    def run_lock(self) -> Path:
        return self._locks / "run.lock"

    @property
    def _frozen(self) -> bool:
        return not os.access(self.path.parent, os.W_OK)

    @cached_property
    def _engine(self) -> Connection:
        return duckdb.connect(config=sql.OFFLINE | {"temp_directory": str(self._locks / "spill")})

    @contextmanager
    def _attached(self, path: Path, read_only: bool) -> Iterator[Connection]:
        """A run opens the file a hundred times, and attaching it takes a seventh of starting an engine."""
        new = "" if path.exists() else f", STORAGE_VERSION '{migration.STORAGE_VERSION}'"
        self._engine.execute(f"ATTACH {quoted(path)} AS warehouse (TYPE duckdb, READ_ONLY {read_only}{new})")
        try:
            with self._engine.cursor() as cursor:
                cursor.execute("USE warehouse")
                yield cursor
        finally:
            self._engine.execute("DETACH warehouse")

    @contextmanager
    def _open(self, path: Path, *, read_only: bool) -> Iterator[Connection]:
        if "?" in str(path):
            raise StudyError(
                f"DuckDB cannot use a path with a question mark. Rename or move {self.path.parent}."
            )
        # Nobody writes to a study on read-only storage.
        with nullcontext() if read_only and self._frozen else turn(self._locks / "warehouse.lock"):
            try:
                sealed = read_only and self._sealed
                with _sealed(path) if sealed else self._attached(path, read_only) as connection:
                    yield connection
            except _STORAGE_ERRORS as error:
                raise StudyError(self._explain(str(error))) from None

    def _explain(self, error: str) -> str:
        if re.search(r"(?i)\block\b|different configuration|file handle conflict", error):
            holder = error.partition("is held in ")[2].partition(")")[0]
            return (
                f"Another program, such as a notebook or a DuckDB shell, holds {self.path}"
                f"{f': {holder})' if holder else ''}. Close its connection and try again."
            )
        if re.search(r"(?i)not a valid DuckDB|corrupt|read enough bytes|checksum|deserialize", error):
            return (
                f"{self.path} is damaged or not a warehouse. Move it away, and "
                f"{command('run', self.path.parent)} rebuilds it."
            )
        return f"Could not use {self.path}: {error}\nCheck the disk's space and permissions, then run again."

    @contextmanager
    def _replacement(self) -> Iterator[Path]:
        """A new file gets the warehouse's name only once it is whole, so that a crash cannot leave half."""
        for leftover in self._locks.glob("new.duckdb*"):
            leftover.unlink()
        yield self._locks / "new.duckdb"
        self.path.with_name(self.path.name + ".wal").unlink(missing_ok=True)
        (self._locks / "new.duckdb").replace(self.path)

    def prepare(self) -> None:
        """Create the warehouse, or migrate an older one, in one transaction."""
        if self._current and self.exists():
            return
        with turn(self._locks / "warehouse.lock"):
            if self.exists():
                with self._open(self.path, read_only=False) as connection:
                    migration.migrate(connection, migration.format_version(connection, self.path))
                    self._common = migration.has_common_storage(connection)
            else:
                with self._replacement() as new, self._open(new, read_only=False) as connection:
                    migration.migrate(connection, 0)
                self._common = True
        self._current = True

    def _use_common_storage(self) -> None:
        """Rewrite a file that DuckDB 1.x cannot open."""
        if self._common:
            return
        with turn(self._locks / "warehouse.lock"):
            with self._open(self.path, read_only=True) as connection:
                common = migration.has_common_storage(connection)
            if not common:
                with self._replacement() as new, self._open(new, read_only=False) as connection:
                    connection.execute(f"ATTACH {quoted(self.path)} AS earlier (TYPE duckdb)")
                    try:
                        connection.execute("CHECKPOINT earlier; COPY FROM DATABASE earlier TO warehouse")
                    finally:
                        connection.execute("DETACH earlier")
        self._common = True

    def _is_current(self, connection: Connection) -> bool:
        if not self._current:
            self._current = not migration.is_behind(
                connection, migration.format_version(connection, self.path)
            )
        return self._current

    def is_in_todays_format(self) -> bool:
        """Whether there is a file, and reading it would not migrate it."""
        if not self.exists():
            return False
        with self._open(self.path, read_only=True) as connection:
            return self._is_current(connection)

    @contextmanager
    def _readable(self) -> Iterator[Connection]:
        """To the file in today's format: itself, or a copy where it lies on read-only storage."""
        with self._open(self.path, read_only=True) as connection:
            if self._is_current(connection):
                yield connection
                return
        if not self._frozen:
            self.prepare()
            with self._open(self.path, read_only=True) as connection:
                yield connection
            return
        with scratch_folder() as folder, Database(folder / self.path.name) as copy:
            for path in self.path.parent.glob(f"{self.path.name}*"):
                shutil.copyfile(path, folder / path.name)
            copy.prepare()
            with self._open(copy.path, read_only=True) as connection:
                yield connection

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """A connection to read from: the writer's if that is open, else a read-only one. Reads made inside
        the block share it, and so see one state."""
        if connection := self._writer or self._reader:
            yield connection
            return
        if not self.exists():
            raise StudyError(
                f"{self.path.parent} has no results yet. Compute them with "
                f"{command('run', self.path.parent)}."
            )
        with self._readable() as self._reader:
            try:
                yield self._reader
            finally:
                self._reader = None

    @contextmanager
    def keeping_open(self) -> Iterator[None]:
        """Keep the file open between the publications of this block, since opening it takes longer than
        most writes. It is closed at an error, and when the outermost such block ends."""
        nested, self._keeping_open = self._keeping_open, True
        try:
            yield
        except BaseException:
            # The error passes through `_open` as the file closes, which puts DuckDB's own into plain words.
            self._writer = None
            with self._writer_cleanup:
                raise
        finally:
            self._keeping_open = nested
        if not nested:
            self.close_writer()

    def close_writer(self) -> None:
        """Let other processes open the file. The next publication opens it again."""
        self._writer = None
        self._writer_cleanup.close()

    @property
    def is_awaited(self) -> bool:
        """Whether another process is waiting to open the file."""
        return is_awaited(self._locks / "warehouse.lock")

    @contextmanager
    def _writing(self) -> Iterator[Connection]:
        with self.keeping_open():
            if not self._writer:
                self._writer = self._writer_cleanup.enter_context(self._open(self.path, read_only=False))
            yield self._writer
