"""`bankstress check`: what the inputs hold, what is wrong with them, and what they allow."""

import pandas as pd

from stress_assets.cli import findings
from stress_assets.cli.terminal import print_table, say, section
from stress_assets.errors import StudyError
from stress_assets.pipeline.freshness import Freshness
from stress_assets.pipeline.remarks import bank_names
from stress_assets.questions.checking import check
from stress_assets.resources.ledger import Ledger
from stress_assets.resources.warehouse import Batch
from stress_assets.study import Study
from stress_assets.tables import INPUTS, RESULTS
from stress_assets.tables.declaration import lacking
from stress_assets.tables.frames import empty
from stress_assets.text.quarters import describe


def _row(name: str, batch: Batch | None, ledger: Ledger) -> list[str]:
    if not batch or batch.rows.empty:
        return [name, "none" if batch else "", "", ""]
    quarters = ledger.quarters(name)
    covered = describe(quarters) if len(quarters) <= 3 else f"{quarters[0]}..{quarters[-1]}"
    banks = sum(map(bool, batch.rows["bank_id"].unique())) if "bank_id" in batch.rows else 0
    return [name, f"{len(batch.rows):,}", f"{banks:,}" if banks else "", covered]


def check_inputs(study: Study) -> None:
    checked = check(study)
    batches, faults, ledger = checked.batches, checked.faults, checked.ledger
    say(study.heading, "bold")
    rows = [
        [
            *_row(name, batches.get(name), ledger),
            "ok" if name in batches else "FAILED" if name in faults else "not checked",
        ]
        for name in INPUTS
    ]
    print_table(["Input", "Rows", "Banks", "Quarters", "Checks"], rows, right=(1, 2))
    names = bank_names(batches["banks"].rows if "banks" in batches else empty(INPUTS["banks"]))
    if rejected := [
        batch.rejected for batch in batches.values() if batch.rejected is not None and len(batch.rejected)
    ]:
        findings.print_quarantine(pd.concat(rejected), names)
    if checked.findings is not None:
        findings.print_found(checked.findings, names)
    notices = (each for batch in batches.values() for each in sorted(batch.notices, key=str))
    findings.print_warnings(study, notices, names)
    findings.print_unimported(study)
    if faults:
        raise StudyError("\n\n".join(faults.values()))
    span, available = Freshness(study, ledger).span, ledger.first_available()
    allowed = [name for name, table in RESULTS.items() if not lacking(table.needs, available)]
    section(
        f"Can be computed for {span}, where there are enough rows",
        [", ".join(allowed)] if allowed and span else [],
    )
    findings.print_skipped(available)
