"""An import from end to end: downloads are recognised, matched to the study's banks and merged."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from stress_assets.errors import AmbiguousError, InputError, StudyError
from stress_assets.importing import saving, workbook
from stress_assets.importing.claiming import claim, tell_warnings
from stress_assets.importing.conversion import Converter
from stress_assets.importing.drafts import Draft, Edits, Merged
from stress_assets.importing.matching import Register
from stress_assets.importing.names import Names
from stress_assets.importing.opening import Opener, PassedOver
from stress_assets.importing.quantities import Quantities
from stress_assets.importing.recognition import UnknownSourceError, each_once, recognise
from stress_assets.importing.record import Record
from stress_assets.importing.sources.download import Delivery, Download
from stress_assets.importing.sources.options import DECISIONS, Options
from stress_assets.importing.taken_out import take_out, typed_before
from stress_assets.inputs import own_workbook
from stress_assets.models.top_down.loss_rates import EVERY_BANK
from stress_assets.study import Study
from stress_assets.tables import INPUTS, Table
from stress_assets.tables.frames import release_memory
from stress_assets.text.wording import listed, plural

_CONFLICTS_TOLD = 40


@dataclass
class Imported:
    """What became of one file."""

    download: Download
    delivery: Delivery
    merged: dict[str, Merged] = field(default_factory=dict)
    banks: dict[str, str] = field(default_factory=dict)
    """The study's id for each of the file's labels that was taken."""
    added_banks: list[str] = field(default_factory=list)

    def conflicts(self) -> list[str]:
        """A line for each of the user's cells that the publisher has revised too, and what settles them."""
        found = [(table, each) for table, merged in self.merged.items() for each in merged.conflicts]
        lines = [
            f"{table}, {each.row}: your {each.column} is {each.own}, and the publisher's is now "
            f"{each.published}."
            for table, each in found[:_CONFLICTS_TOLD]
        ]
        more = f", and so do {len(found) - len(lines):,} more" if len(found) > len(lines) else ""
        advice = f"Your values stay{more}. To take the publisher's, repeat the command with --take-revised."
        return [*lines, advice] if found else []


@dataclass(frozen=True)
class Outcome:
    files: list[Imported]
    passed_over: PassedOver
    written: list[Path]
    """The files of `inputs/` that changed, or would have."""
    originals: dict[Path, Path]
    """Files that were rewritten in another shape, and where each was kept as it was."""
    tickers: dict[str, str] = field(default_factory=dict)
    """Of the study's banks that have one, by id."""
    removed: list[str] = field(default_factory=list)
    """What became of the rows that the study's workbook no longer has."""


class _Importer:
    def __init__(self, study: Study, options: Options) -> None:
        self.edits: Edits = (
            "restore" if options.restore else "take_revised" if options.take_revised else "keep"
        )
        self.study, self.quantities = study, Quantities(study.inputs)
        self.drafts: dict[str, Draft] = {}
        self.converter = Converter(study, self.draft, self.quantities)
        self.register = Register(self.draft("banks").rows())
        self.names = Names(study.inputs, self.register)
        self._with_banks: set[tuple[str, ...]] = set()
        """The typed workbooks that list their banks."""

    def draft(self, name: str) -> Draft:
        if name not in self.drafts:
            self.drafts[name] = Draft(self.study.inputs, INPUTS[name], self.study.settings.inputs, self.edits)
        if name != "banks":
            self.drafts[name].respell(pd.Series(list(self.register.facts), dtype="str"))
        return self.drafts[name]

    def _merge_table(self, file: Imported, name: str) -> None:
        download, delivery, draft = file.download, file.delivery, self.draft(name)
        rows = delivery.tables[name]
        if "bank_id" in rows:
            why = (
                "of other banks"
                if download.options.banks or not download.options.adds_banks
                else "of filers that are not in banks (--all-banks takes them)"
            )
            ids = file.banks | {EVERY_BANK: EVERY_BANK}
            rows = delivery.keep(rows, rows["bank_id"].isin(ids), why)
            kinds = {ids[label]: delivery.series_of(name, label) for label in rows["bank_id"].unique()}
            rows = rows.assign(bank_id=rows["bank_id"].map(ids))
        else:
            kinds = {column: delivery.series_of(name, column) for column in rows}
        rows = each_once(rows, INPUTS[name], delivery)
        rows = self.converter.convert(download, delivery, INPUTS[name], rows)
        kinds |= self.converter.as_stored(name, rows, kinds)
        delivery.tables[name] = rows = self.quantities.admit(download, delivery, draft, rows, kinds)
        older = (
            delivery.is_vintage
            and name == "macro_history"
            and (draft.rows()["quarter"] > rows["quarter"].max()).any()
        )
        if older:
            delivery.notes.append("The study has a later history, so this one only fills its gaps.")
        if name == "market_data":
            file.merged[name] = self.converter.merge_market_data(download, draft, rows)
        else:
            file.merged[name] = draft.merge(rows, revise=not older)
        if download.table and len(rows):
            delivery.notes += workbook.replace_lists(draft, rows)

    def _leave_out_deleted(self, delivery: Delivery) -> None:
        """A bank that the user has taken out of the study does not come back by itself."""
        if (gone := self.draft("banks").deleted()).empty:
            return
        facts = {label: row.dropna().to_dict() for label, row in delivery.banks.iterrows()}
        living, _ = self.register.match(facts)
        deleted, _ = Register(gone).match({label: own for label, own in facts.items() if label not in living})
        if deleted:
            delivery.banks = delivery.banks.drop(list(deleted))
            for name, rows in delivery.tables.items():
                delivery.tables[name] = rows[~rows["bank_id"].isin(deleted)] if "bank_id" in rows else rows
            delivery.notes.append(
                f"You deleted {listed(list(deleted.values()), 12)} from banks, so nothing of "
                f"{'them' if len(deleted) > 1 else 'it'} was taken. --restore undoes all your edits of these "
                "rows."
            )

    def merge(self, file: Imported) -> None:
        release_memory()
        if self.edits != "restore" and not file.download.options.banks:
            self._leave_out_deleted(file.delivery)
        table, typed_as = file.download.table, file.download.typed_as
        if table and typed_as in self._with_banks:
            workbook.require_listed(self.register, file.download, file.delivery)
        named = {bank for bank, facts in self.register.facts.items() if "name" in facts}
        file.banks, file.added_banks = claim(self.register, file.download, file.delivery)
        if table and table.name == "banks":
            self._with_banks.add(typed_as)
            for label, bank in file.banks.items():
                self.register.facts[bank] |= file.delivery.banks.loc[label].drop("called").dropna().to_dict()
        if not file.delivery.is_typed:
            self.names.update(file.delivery, file.banks, named)
        if file.banks:
            merged = self.draft("banks").merge(
                pd.DataFrame([self.register.facts[bank] for bank in dict.fromkeys(file.banks.values())]),
                deleted_too=True,
            )
            file.merged |= {"banks": merged} if table and table.name == "banks" else {}
        for name in file.delivery.tables:
            self._merge_table(file, name)
        tell_warnings(file.delivery, file.banks)

    def follow(self, sheets: Sequence[Imported], tables: Sequence[Table]) -> list[tuple[Record, list[str]]]:
        """Remove what the user has taken out of these sheets of the study's workbook."""
        given = {name: rows for file in sheets for name, rows in file.delivery.tables.items()}
        for file in (file for file in sheets if file.download.table is INPUTS["banks"]):
            given["banks"] = file.delivery.banks.assign(bank_id=file.banks).dropna(subset="bank_id")
        none = pd.DataFrame()
        return [
            take_out(
                self.study.inputs,
                self.draft(table.name),
                given.get(table.name, none),
                given.get("balance_sheets", none),
            )
            for table in tables
            if table.name in given or typed_before(self.study.inputs, table)
        ]

    def tell_gaps(self, file: Imported) -> None:
        """Once all files are merged: name each required column that the file's rows still lack, and what the
        study has beyond a typed sheet."""
        for name, rows in file.delivery.tables.items():
            if file.download.table and len(rows):
                file.delivery.notes += workbook.tell_the_rest(self.draft(name), rows)
            for column in (each.name for each in INPUTS[name].values if each.required):
                if column in rows and rows[column].notna().all():
                    continue
                if len(empty := self.draft(name).without(column, rows)):
                    whose = f" of {listed(list(empty['bank_id'].unique()))}" if "bank_id" in empty else ""
                    file.delivery.notes.append(
                        f"{name} needs {column}, which is empty in {plural(len(empty), 'row')}{whose}."
                    )

    def derive(self, file: Imported) -> None:
        if file.delivery.derive:
            for name, rows in self.converter.derive(file.delivery).items():
                merged = self.draft(name).merge(rows) if len(rows) else Merged()
                own = file.merged.get(name, Merged())
                if merged != Merged():
                    # Cells of rows that this file has just added are no news of their own.
                    file.merged[name] = own + (replace(merged, new_values=0) if own.new_rows else merged)
            for name, (keys, columns) in file.delivery.withdrawn.items():
                self.draft(name).withdraw(keys, columns)


@contextmanager
def _blaming(download: Download | None) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        cause = (
            str(error)
            if not download or str(error).startswith(download.path.name)
            else f"{download.path.name}: {error}"
        )
        if download and isinstance(error, AmbiguousError) and cause.count(download.path.name):
            flags = ({**download.options.reading, error.setting: choice} for choice in error.choices)
            cause += " Or for this file alone:\n" + "\n".join(
                download.command(reading=each) for each in flags
            )
        raise StudyError(f"{cause}\nNothing was imported.") from None


def _recognised(opener: Opener) -> list[Imported]:
    """A file in an archive that no source claims is passed over, if another is taken."""
    files, unknown = [], []
    for download in opener.downloads:
        with _blaming(download):
            try:
                files.append(Imported(*recognise(download)))
            except UnknownSourceError as error:
                if download.path not in opener.archived:
                    raise
                opener.pass_over(download.path.name, "no source that bankstress knows")
                unknown.append((download, error))
    if unknown and not files:
        with _blaming(unknown[0][0]):
            raise unknown[0][1]
    return files


def _require_flags_used(options: Options, files: Sequence[Imported]) -> None:
    for name in DECISIONS:
        flag = f"--{name.replace('_', '-')}"
        if getattr(options, name) and not any(flag in file.download.decided.get(name, "") for file in files):
            raise StudyError(
                f"{flag} {getattr(options, name)} applies to nothing in these files.\nNothing was imported."
            )


def import_files(
    study: Study, paths: Sequence[Path], options: Options | None = None, *, dry_run: bool = False
) -> Outcome:
    """Merge downloads into the study's inputs. If any file fails, none is taken."""
    options = options or Options()
    with _blaming(None):
        importer = _Importer(study, options)
        blank = Download(
            Path(), [], study.settings.money_unit, (), options, (str(study.root),), importer.register.knows
        )
        blank = replace(blank, currency=study.settings.currency, readers=study.settings.in_use.readers)
        opener = Opener(blank, study.settings.inputs.model_copy(update=options.reading))
        opener.open(paths)
    files = _recognised(opener)
    _require_flags_used(options, files)
    # A bulk file gives rows for the study's banks, so it comes after the files that may add some.
    # Exchange rates come before all that they may convert.
    for file in sorted(
        files,
        key=lambda file: (
            "exchange_rates" not in file.delivery.tables,
            file.delivery.bulk,
            file.delivery.lists_failures,
        ),
    ):
        with _blaming(file.download):
            importer.merge(file)
    for file in sorted(files, key=lambda file: "macro_history" in file.delivery.tables):
        importer.derive(file)
    followed = [
        each
        for path, tables in opener.typed.items()
        if own_workbook.is_own(study, path) and not options.banks
        for each in importer.follow([file for file in files if file.download.workbook == path], tables)
    ]
    for file in files:
        importer.tell_gaps(file)
    if files:
        files[-1].delivery.notes += importer.converter.left_unconverted()
    changed = [draft for draft in importer.drafts.values() if draft.changed]
    originals = {path: saving.kept_as(path) for draft in changed for path in draft.reshaped()}
    # The notes may be all that is left to write, after an import that was killed just before them.
    records: list[saving.Saved] = [
        importer.quantities,
        importer.names.record,
        *(draft.record for draft in importer.drafts.values()),
        *(record for record, _ in followed),
    ]
    notes = [each for each in records if each.changed]
    if (changed or notes) and not dry_run:
        release_memory()
        saving.save(study.inputs, [*changed, *notes], list(originals))
    tickers = {bank: facts["ticker"] for bank, facts in importer.register.facts.items() if "ticker" in facts}
    written, removed = [draft.target for draft in changed], [line for _, lines in followed for line in lines]
    return Outcome(files, opener.passed_over, written, originals, tickers, removed)
