"""`bankstress import`: import the files, then say what was understood of each."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import nullcontext
from pathlib import Path

import pandas as pd

from stress_assets.cli.terminal import say, section
from stress_assets.importing import Imported, Merged, Options, import_files
from stress_assets.importing.sources.options import DECISIONS
from stress_assets.inputs import own_workbook
from stress_assets.resources.locks import turn
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study
from stress_assets.text.wording import listed, plural, tally


def _extent(rows: pd.DataFrame) -> str:
    times = rows.iloc[:, 0].drop_duplicates().astype("str")
    dates = " to ".join(dict.fromkeys([times.min(), times.max()])) if len(rows) else ""
    count = sum(map(bool, rows["bank_id"].unique())) if "bank_id" in rows else 0
    banks = plural(count, "bank") if count else ""
    return ", ".join(filter(None, [plural(len(rows), "row"), dates, banks]))


def changes(merged: Merged) -> str:
    counts = {
        "new row": merged.new_rows,
        "new value": merged.new_values,
        "revised value": merged.revised_values,
    }
    taken = tally(counts, ", ") or "nothing new"
    kept = tally({"edited value": merged.kept_values, "deleted row": merged.deleted_rows})
    return f"{taken}; kept as you left them: {kept}" if kept else taken


def _passed_over(reasons: Mapping[str, Sequence[str]]) -> Iterator[str]:
    for why, names in reasons.items():
        yield f"Passed over: {listed(list(dict.fromkeys(names)), 40 if len(names) < 200 else 5)} ({why})"


def _lines(file: Imported) -> Iterator[str]:
    delivery = file.delivery
    for name, merged in file.merged.items():
        extent = f"{_extent(delivery.tables[name])}; " if name in delivery.tables else ""
        yield f"{name}: {extent}{changes(merged)}"
    if file.banks and not file.download.table:
        taken = [bank if label in bank else f"{label} as {bank}" for label, bank in file.banks.items()]
        yield f"Banks: {listed(taken, 12)}"
    if file.added_banks:
        yield f"Added to banks: {listed(file.added_banks, 8)}"
    if delivery.units and not file.download.table:
        yield f"Read as: {delivery.units}"
    for name in DECISIONS:
        if (outcome := file.download.decided.get(name)) and not (
            file.download.table and outcome == "not stated"
        ):
            yield f"{name.replace('_', '-').capitalize()}: {outcome}"
    yield from (
        f"Left out: {plural(count, 'row')} {why}" for why, count in delivery.left_out.items() if count
    )
    yield from _passed_over(delivery.passed_over)
    yield from (*delivery.notes, *file.conflicts())


def import_and_tell(study: Study, paths: Sequence[Path], options: Options, dry_run: bool) -> None:
    waiting = "A run has this study. Waiting for it to finish."
    with nullcontext() if dry_run else turn(Warehouse(study.warehouse).run_lock, lambda: say(waiting)):
        outcome = import_files(study, paths, options, dry_run=dry_run)
        if not dry_run and any(own_workbook.is_own(study, path) for path in paths):
            own_workbook.note_as_imported(study)
    for file in outcome.files:
        section(f"{file.download.path.name}: {file.delivery.source}", list(_lines(file)) or ["No new bank."])
    say()
    for line in (*_passed_over(outcome.passed_over), *outcome.removed):
        say(line)
    written = ", ".join(f"inputs/{path.name}" for path in outcome.written)
    if not written:
        say("Nothing changed in the inputs.")
    elif dry_run:
        say(f"Dry run: nothing was written. Without --dry-run, this changes {written}.")
    else:
        say(f"Wrote {written}.")
        for path, copy in outcome.originals.items():
            say(f"{path.name} was rewritten. It is kept as it was in {copy.relative_to(study.root)}.")
