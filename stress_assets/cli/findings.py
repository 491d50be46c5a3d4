"""What `check` and `run` both tell: what was set aside, what was warned of, and what inputs are lacking."""

from collections.abc import Collection, Iterable

import pandas as pd

from stress_assets.cli.terminal import say, section
from stress_assets.inputs import own_workbook
from stress_assets.pipeline import remarks
from stress_assets.resources.ledger import Ledger, Notice
from stress_assets.study import Study
from stress_assets.tables import RESULTS
from stress_assets.tables.declaration import lacking
from stress_assets.tables.gaps import skipped, wanted_files
from stress_assets.text.commands import command
from stress_assets.text.wording import listed, plural


def print_quarantine(rejected: pd.DataFrame, names: pd.Series) -> None:
    section(
        f"Quarantined: {plural(len(rejected), 'row')}", remarks.quarantined(rejected, names), "bold yellow"
    )


def print_found(findings: pd.DataFrame, names: pd.Series) -> None:
    section("Findings in the banks' data", remarks.found(findings, names), "bold yellow")


def print_warnings(study: Study, notices: Iterable[Notice], names: pd.Series) -> None:
    section("Warnings and fallbacks", remarks.warned(study, notices, names))


def print_counts(
    study: Study, rejected: pd.DataFrame, findings: pd.DataFrame, notices: Iterable[Notice], names: pd.Series
) -> None:
    """In place of the three lists above."""
    statuses = remarks.distinct_findings(findings)["status"]
    withheld, doubted = int((statuses == "withheld").sum()), int((statuses == "warned").sum())
    counts = {
        f"Quarantined: {plural(len(rejected), 'row')}.": len(rejected),
        f"Withheld: the data of {plural(withheld, 'finding')}.": withheld,
        f"Used though doubtful: {plural(doubted, 'finding')}.": doubted,
        f"Warnings and fallbacks: {len(warned := list(remarks.warned(study, notices, names)))}.": len(warned),
    }
    told = [text for text, count in counts.items() if count]
    more = f"For all results and their details, {command('run', study.root, '--details')}."
    say("\n" + " ".join([*told, more]), "yellow" if len(rejected) or withheld else "")


def print_unimported(study: Study) -> None:
    if warning := own_workbook.unimported(study):
        say(f"\n{warning}", "bold yellow")


def print_skipped(available: Collection[str]) -> None:
    lines = (f"Without {lack}: {', '.join(names)}" for lack, names in skipped(available).items())
    section("Skipped for lack of input", lines)


def print_wanted(study: Study, available: Collection[str]) -> None:
    if wanted := wanted_files(available):
        say(f"\nSkipped for lack of {listed(wanted, 3)}. {command('check', study.root)} has the details.")


def print_empty(ledger: Ledger) -> None:
    """The results that have every input that they need, and still not one row."""
    available = ledger.first_available()
    names = [
        name
        for name, table in RESULTS.items()
        if not table.empty_is_good
        and ledger.quarters(name)
        and not ledger.row_count(name)
        and not lacking(table.needs, available)
    ]
    section("Empty for too little data", [", ".join(names)] if names else [])
