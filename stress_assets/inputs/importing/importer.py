"""An import from end to end: downloads are recognised, matched to the study's banks and merged."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from stress_assets.errors import AmbiguousError, InputError, StudyError
from stress_assets.inputs.importing import saving
from stress_assets.inputs.importing.claiming import claim, tell_warnings
from stress_assets.inputs.importing.conversion import Converter
from stress_assets.inputs.importing.drafts import Draft, Merged
from stress_assets.inputs.importing.matching import Register
from stress_assets.inputs.importing.opening import Opener, PassedOver
from stress_assets.inputs.importing.quantities import Quantities
from stress_assets.inputs.importing.recognition import UnknownSourceError, each_once, recognise
from stress_assets.inputs.sources.download import Delivery, Download
from stress_assets.inputs.sources.options import DECISIONS, Options
from stress_assets.study import Study
from stress_assets.tables import INPUTS


@dataclass
class Imported:
    """What became of one file."""

    download: Download
    delivery: Delivery
    merged: dict[str, Merged] = field(default_factory=dict)
    banks: dict[str, str] = field(default_factory=dict)
    """The study's id for each of the file's labels that was taken."""
    added_banks: list[str] = field(default_factory=list)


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


class _Importer:
    def __init__(self, study: Study) -> None:
        self.study, self.quantities = study, Quantities(study.inputs)
        self.drafts: dict[str, Draft] = {}
        self.converter = Converter(study, self.draft, self.quantities)
        self.register = Register(self.draft("banks").rows())

    def draft(self, name: str) -> Draft:
        if name not in self.drafts:
            self.drafts[name] = Draft(self.study.inputs, INPUTS[name], self.study.settings.inputs)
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
            rows = delivery.keep(rows, rows["bank_id"].isin(file.banks), why)
            kinds = {file.banks[label]: delivery.series_of(name, label) for label in rows["bank_id"].unique()}
            rows = rows.assign(bank_id=rows["bank_id"].map(file.banks))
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

    def merge(self, file: Imported) -> None:
        file.banks, file.added_banks = claim(self.register, file.download, file.delivery)
        if file.banks:
            self.draft("banks").merge(
                pd.DataFrame([self.register.facts[bank] for bank in dict.fromkeys(file.banks.values())])
            )
        for name in file.delivery.tables:
            self._merge_table(file, name)
        tell_warnings(file.delivery, file.banks)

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
        importer = _Importer(study)
        blank = Download(
            Path(), [], study.settings.money_unit, (), options, (str(study.root),), importer.register.knows
        )
        blank = replace(blank, currency=study.settings.currency)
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
    if files:
        files[-1].delivery.notes += importer.converter.left_unconverted()
    changed = [draft for draft in importer.drafts.values() if draft.changed]
    originals = {path: saving.kept_as(path) for draft in changed for path in draft.reshaped()}
    # The notes may be all that is left to write, after an import that was killed just before them.
    notes = [importer.quantities] if importer.quantities.changed else []
    if (changed or notes) and not dry_run:
        saving.save(study.inputs, [*changed, *notes], list(originals))
    tickers = {bank: facts["ticker"] for bank, facts in importer.register.facts.items() if "ticker" in facts}
    return Outcome(files, opener.passed_over, [draft.target for draft in changed], originals, tickers)
