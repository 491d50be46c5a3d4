"""From the paths of an import to its downloads: archives are unpacked, and a quarter's call reports
joined."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from stress_assets.errors import InputError, did_you_mean
from stress_assets.files.scratch import scratch_folder
from stress_assets.importing import workbook
from stress_assets.importing.archives import Unpacker
from stress_assets.importing.sources import call_reports
from stress_assets.importing.sources.download import Download
from stress_assets.inputs.reading.sheets import Sheet, read_sheets, squeezed
from stress_assets.settings import InputSettings
from stress_assets.tables import Table

PassedOver = dict[str, list[str]]
"""By reason, the files and sheets that are not read."""


class Opener:
    def __init__(self, blank: Download, settings: InputSettings) -> None:
        """`blank` has what all the downloads share."""
        self._blank, self._settings = blank, settings
        self._schedules: dict[str, Download] = {}
        self.downloads: list[Download] = []
        self.typed: dict[Path, list[Table]] = {}
        """By typed workbook, the tables for which it has a sheet."""
        self.archived: set[Path] = set()
        self.passed_over: PassedOver = {}

    def pass_over(self, name: str, why: str) -> None:
        self.passed_over.setdefault(why, []).append(name)

    def _chosen(self, names: Sequence[str], kind: str, file: str) -> str | None:
        """The one of a workbook's sheets or an archive's files that --sheet names."""
        wanted = self._blank.options.sheet
        if not wanted:
            return None
        found = [name for name in names if wanted == name] or [
            name for name in names if squeezed(wanted) in (squeezed(name), squeezed(Path(name).stem))
        ]
        if not found:
            raise InputError(
                f"{file} has no {kind} '{wanted}'. "
                + (did_you_mean(wanted, names) if any(names) else "It is no workbook.")
            )
        for name in names:
            if name != found[0]:
                self.pass_over(f"{file}[{name}]", "--sheet names another")
        return found[0]

    def _add(self, path: Path, sheets: list[Sheet], typed: Sequence[str]) -> None:
        download = replace(
            self._blank.afresh(),
            path=path,
            sheets=sheets,
            companions=self.downloads,
            typed_as=(*self._blank.typed_as, *typed),
        )
        if workbook.is_typed(download):
            self.typed[path] = workbook.tables_of(download)
            for each in workbook.split(download):
                if isinstance(each, Download):
                    self.downloads.append(each)
                else:
                    self.pass_over(*each)
            return
        schedule = call_reports.FILE.match(path.name)
        if schedule and schedule["day"] in self._schedules:
            self._schedules[schedule["day"]].sheets.extend(sheets)
            return
        if schedule:
            download = self._schedules[schedule["day"]] = replace(
                download, path=Path(f"Call reports of {schedule['day']}")
            )
        self.downloads.append(download)

    def _worth_reading(self, paths: Sequence[Path]) -> Iterator[Path]:
        for path in paths:
            schedule = call_reports.FILE.match(path.name)
            if path.name.startswith(("~$", ".~lock")):
                self.pass_over(path.name, "a spreadsheet's lock file")
            elif schedule and not call_reports.is_read(schedule):
                self.pass_over(f"schedule {schedule['schedule']}", "no result uses them")
            else:
                yield path

    def _open_archive(self, path: Path, members: list[Path]) -> None:
        chosen = (
            self._chosen([each.name for each in members], "file", path.name) if len(members) > 1 else None
        )
        for member in self._worth_reading([each for each in members if chosen in (None, each.name)]):
            if (
                member.suffix.lower() in (".md", ".pdf", ".html", ".docx", ".png")
                or "readme" in member.stem.lower()
            ):
                self.pass_over(f"{member.name} in {path.name}", "no table")
                continue
            sheets = read_sheets(member, self._settings)
            several = len(members) > 1 and not chosen and not call_reports.FILE.match(member.name)
            self._add(
                member,
                self._one_sheet(member, sheets) if len(members) == 1 else sheets,
                [str(path), *["--sheet", member.name] * several],
            )
            self.archived |= {member} if several else set()

    def _one_sheet(self, path: Path, sheets: list[Sheet]) -> list[Sheet]:
        chosen = self._chosen([each.title for each in sheets], "sheet", path.name)
        return [each for each in sheets if chosen in (None, each.title)]

    def open(self, paths: Sequence[Path]) -> None:
        for path in self._worth_reading(list(dict.fromkeys(paths))):
            with scratch_folder() as folder:
                members = Unpacker(path, Path(folder), self._settings.max_unzipped_mb).files()
                if members == [path]:
                    self._add(path, self._one_sheet(path, read_sheets(path, self._settings)), [str(path)])
                else:
                    self._open_archive(path, members)
