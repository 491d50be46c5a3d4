"""Zip and gzip files. A member is unpacked under a folder of our own naming, whatever it calls itself."""

import gzip
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path
from typing import IO

from stress_assets.errors import InputError

MAX_DEPTH, MAX_MEMBERS = 2, 1000
_DAMAGED = (
    zipfile.BadZipFile,
    gzip.BadGzipFile,
    zlib.error,
    EOFError,
    NotImplementedError,
    RuntimeError,
    ValueError,
)


def _kind(path: Path) -> str | None:
    """A workbook is a zip file too, but no archive."""
    with path.open("rb") as file:
        magic = file.read(4)
    if magic[:2] == b"\x1f\x8b":
        return "gzip"
    if magic[:2] == b"PK" and zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            return None if {"[Content_Types].xml", "mimetype"} & set(archive.namelist()) else "zip"
    return None


class Unpacker:
    """For one archive. Its limits hold for all that it holds, at any depth."""

    def __init__(self, path: Path, folder: Path, max_mb: int) -> None:
        self._path, self._folder, self._max_mb = path, folder, max_mb
        self._bytes = self._members = 0

    def files(self) -> list[Path]:
        """The files in the archive, or the file itself if it is none."""
        try:
            return list(self._unpack(self._path, 1))
        except _DAMAGED as error:
            raise InputError(
                f"{self._path.name} is cut off, damaged or has a password ({error}). Get it again."
            ) from None

    def _require_room(self, size: int, members: int = 0) -> None:
        if self._bytes + size > self._max_mb * 1e6:
            raise InputError(
                f"{self._path.name} unpacks to more than the limit of {self._max_mb:,} MB. Unpack it "
                "yourself, or raise `max_unzipped_mb` under [inputs]."
            )
        if self._members + members > MAX_MEMBERS:
            raise InputError(
                f"{self._path.name} holds more than {MAX_MEMBERS:,} files. Unpack those that you need."
            )

    def _write(self, source: IO[bytes] | gzip.GzipFile, name: str) -> Path:
        self._members += 1
        plain = re.sub(r'[\x00-\x1f<>:"|?*]', "_", name).strip(". ").encode(errors="replace")[-200:]
        target = self._folder / str(self._members) / (plain.decode(errors="ignore") or "unnamed")
        target.parent.mkdir(parents=True)
        with target.open("wb") as file:
            while chunk := source.read(1 << 22):
                self._require_room(len(chunk))
                self._bytes += file.write(chunk)
        return target

    def _unpack(self, path: Path, depth: int) -> Iterator[Path]:
        if not (kind := _kind(path)):
            yield path
            return
        if depth > MAX_DEPTH:
            raise InputError(
                f"{self._path.name} has archives more than {MAX_DEPTH} deep. Unpack it yourself."
            )
        if kind == "gzip":
            with gzip.open(path) as packed:
                yield from self._unpack(self._write(packed, path.stem), depth + 1)
            return
        with zipfile.ZipFile(path) as archive:
            members = [each for each in archive.infolist() if not each.is_dir()]
            self._require_room(sum(each.file_size for each in members), len(members))
            for member in members:
                *folders, name = re.split(r"[/\\]", member.filename)
                if "__MACOSX" not in folders and name != ".DS_Store":
                    with archive.open(member) as source:
                        yield from self._unpack(self._write(source, name), depth + 1)
