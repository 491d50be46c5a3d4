"""`bankstress import`: downloads are recognised, matched to the study's banks and merged into its inputs."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import pandas as pd

from stress_assets.errors import InputError, StudyError
from stress_assets.inputs.importing import saving
from stress_assets.inputs.importing.drafts import Draft, Merged
from stress_assets.inputs.importing.matching import Register
from stress_assets.inputs.importing.recognition import Options, each_once, recognise
from stress_assets.inputs.reading.sheets import read_sheets
from stress_assets.inputs.sources.download import IDENTIFIERS, Delivery, Download
from stress_assets.study import Study
from stress_assets.tables import INPUTS


@dataclass
class Imported:
    """What became of one file."""

    path: Path
    delivery: Delivery
    merged: dict[str, Merged] = field(default_factory=dict)
    added_banks: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class Outcome:
    files: list[Imported]
    passed_over: list[Path]
    written: list[Path]
    """The files of `inputs/` that changed, or would have."""
    originals: dict[Path, Path]
    """Files that were rewritten in another shape, and where each was kept as it was."""


class _Importer:
    def __init__(self, study: Study, options: Options) -> None:
        self.study, self.options = study, options
        self.drafts: dict[str, Draft] = {}
        self.register = Register(self.draft("banks").rows())

    def draft(self, name: str) -> Draft:
        if name not in self.drafts:
            self.drafts[name] = Draft(self.study.inputs, INPUTS[name], self.study.settings.inputs)
        if name != "banks":
            self.drafts[name].respell(pd.Series(list(self.register.facts), dtype="str"))
        return self.drafts[name]

    def _chosen(self, facts: dict[str, dict[str, str]], found: dict[str, str]) -> dict[str, str | None]:
        """The labels that --bank picks. A file of one bank is that bank, whatever it calls itself."""
        named = {name: self.register.by_identifier(name, {}) for name in self.options.banks}
        if len(facts) == 1 and len(named) == 1:
            ((name, bank),) = named.items()
            return dict.fromkeys(facts, bank or self.register.add(name, {}))
        own = Register(pd.DataFrame([{**each, "bank_id": label} for label, each in facts.items()]))
        labels = {bank: label for label, bank in found.items()}
        chosen = {}
        for name, bank in named.items():
            label = labels.get(bank or "") or own.by_identifier(
                name.upper().removeprefix("RSSD").removeprefix("PERMNO"), {}
            )
            if not label:
                raise InputError(
                    f"It has no bank '{name}', but {', '.join(list(facts)[:8])}{', …' * (len(facts) > 8)}."
                )
            chosen[label] = found.get(label)
        return chosen

    def _match_banks(self, file: Imported) -> dict[str, str]:
        delivery, before = file.delivery, set(self.register.facts)
        facts = {
            str(label): {name: value for name, value in row.items() if pd.notna(value)}
            for label, row in delivery.banks.iterrows()
        }
        found, by_name = self.register.match(facts)
        wanted: dict[str, str | None] = {label: found.get(label) for label in facts}
        if self.options.banks and facts:
            wanted = self._chosen(facts, found)
        elif delivery.bulk and not self.options.all_banks:
            wanted = dict(found)
            if not found:
                raise InputError(
                    f"None of its {len(facts):,} filers is a bank of the study. Give the banks' RSSD ids in "
                    "the column rssd of inputs/banks.csv, pick filers with --bank RSSD, or take all with "
                    "--all-banks."
                )
        ids = {}
        for label, bank in wanted.items():
            ids[label] = bank or self.register.add(label, facts[label])
            self.register.learn(ids[label], facts[label])
        file.added_banks = [bank for bank in ids.values() if bank not in before]
        kinds = [kind for kind in IDENTIFIERS if kind in delivery.banks]
        unmarked = [
            bank for bank in before - set(ids.values()) if not self.register.facts[bank].keys() & set(kinds)
        ]
        if file.added_banks and kinds and unmarked:
            delivery.notes.append(
                f"Some banks of the study have no {kinds[0]}. If a new bank is one of them, put the "
                f"{kinds[0]} into its row of inputs/banks.csv, remove the new row and its data, and "
                "import again."
            )
        if guessed := [
            f"{facts[label].get('name', label)} is {ids[label]}" for label in by_name if label in ids
        ]:
            delivery.notes.append(f"Matched by name alone: {'; '.join(guessed)}.")
        if ids:
            self.draft("banks").merge(
                pd.DataFrame([self.register.facts[bank] for bank in dict.fromkeys(ids.values())])
            )
        return ids

    def merge(self, file: Imported) -> None:
        ids, delivery = self._match_banks(file), file.delivery
        for name, rows in delivery.tables.items():
            if "bank_id" in rows:
                why = (
                    "of other banks"
                    if self.options.banks
                    else "of filers that are not in banks (--all-banks takes them)"
                )
                rows = delivery.keep(rows, rows["bank_id"].isin(ids), why)
                rows = rows.assign(bank_id=rows["bank_id"].map(ids))
            delivery.tables[name] = rows = each_once(rows, INPUTS[name], delivery)
            file.merged[name] = self.draft(name).merge(rows)

    def derive(self, file: Imported) -> None:
        if derive := file.delivery.derive:
            for name, rows in derive(file.delivery, lambda name: self.draft(name).rows()).items():
                merged = self.draft(name).merge(rows) if len(rows) else Merged()
                own = file.merged.get(name, Merged())
                if merged != Merged():
                    # Cells of rows that this file has just added are no news of their own.
                    file.merged[name] = own + (replace(merged, new_values=0) if own.new_rows else merged)


def import_files(
    study: Study, paths: Sequence[Path], options: Options | None = None, *, dry_run: bool = False
) -> Outcome:
    """Merge downloads into the study's inputs. If any file fails, none is taken."""
    options = options or Options()
    reading = study.settings.inputs.model_copy(update=options.reading)
    passed_over = [path for path in paths if path.name.startswith(("~$", ".~lock"))]
    downloads: list[Download] = []
    for path in dict.fromkeys(paths):
        if path not in passed_over:
            downloads.append(Download(path, read_sheets(path, reading), study.settings.money_unit, downloads))
    importer, files = _Importer(study, options), []
    try:
        for download in downloads:
            path = download.path
            files.append(Imported(path, recognise(download, options)))
        # A bulk file gives rows for the study's banks, so it comes after the files that may add some.
        for file in sorted(files, key=lambda file: file.delivery.bulk):
            path = file.path
            importer.merge(file)
    except InputError as error:
        cause = str(error) if str(error).startswith(path.name) else f"{path.name}: {error}"
        raise StudyError(f"{cause}\nNothing was imported.") from None
    for file in sorted(files, key=lambda file: "macro_history" in file.delivery.tables):
        importer.derive(file)
    changed = [draft for draft in importer.drafts.values() if draft.changed]
    originals = {path: saving.kept_as(path) for draft in changed for path in draft.reshaped()}
    if changed and not dry_run:
        saving.save(study.inputs, changed, list(originals))
    return Outcome(files, passed_over, [draft.target for draft in changed], originals)
