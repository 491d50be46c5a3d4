"""One bank's whole explanation."""

import pandas as pd

from stress_assets.errors import StudyError
from stress_assets.models.distress.daily_costs import sectors
from stress_assets.pipeline import remarks
from stress_assets.pipeline.standing import outdated
from stress_assets.questions.explanation.chain import Chain, Explanation
from stress_assets.questions.explanation.market import explain_equity, explain_market
from stress_assets.questions.explanation.rates import explain_rates
from stress_assets.questions.explanation.sensitivity import explain_shocks
from stress_assets.questions.explanation.small_banks import explain_score
from stress_assets.questions.explanation.stress import explain_stress
from stress_assets.snapshot.opening import open_snapshot
from stress_assets.snapshot.snapshot import Snapshot
from stress_assets.study import Study
from stress_assets.text.commands import command


def _fallbacks(snapshot: Snapshot, bank: str) -> list[str]:
    """What concerns the bank, its sector or all banks, in the quarter and at the jump-off."""
    quarters = {snapshot.quarter, *snapshot.outcomes["quarter"][:1]}
    sector = sectors(snapshot.warehouse.query("FROM banks"))[bank]
    sound = {
        table
        for table in ("calibrated_parameters", "spread_fits")
        if snapshot.rows(table).set_index("sector")["status"].get(sector, "ok") == "ok"
    }
    lines = [
        f"{each.table_name}, {each.quarter}: {each.message}"
        for each in snapshot.warehouse.notices()
        if each.quarter in quarters
        and each.table_name not in sound
        and (not each.banks or bank in each.banks.splitlines())
    ]
    findings = snapshot.rows("data_findings", since="0000Q1")
    rejected = snapshot.warehouse.query("FROM ledger.rejected_rows WHERE bank_id = $bank", bank=bank)
    found = remarks.found(findings[findings["bank_id"] == bank], snapshot.names)
    return [*lines, *found, *remarks.quarantined(rejected, snapshot.names)]


def explain(study: Study, bank: str, quarter: str | None = None, scenario: str | None = None) -> Explanation:
    with open_snapshot(Snapshot, study, quarter, banks=[bank], scenario=scenario) as snapshot:
        chain = Chain(snapshot, snapshot.asked_for[0])
        if stale := outdated(study, snapshot.ledger, only=[snapshot.quarter, snapshot.jump_off or ""]):
            raise StudyError(
                f"The results no longer follow from the files and settings, so no chain leads back to them. "
                f"{stale[0]} First {command('run', study.root)}."
            )
        if pd.notna(failed_on := snapshot.facts["failed_on"][chain.bank]):
            chain.section, row = "Its state", pd.DataFrame({"bank_id": [chain.bank]})
            chain.say(f"It failed on {failed_on:%Y-%m-%d}.", chain.place("banks", row))
        explain_market(chain, snapshot.quarter)
        explain_equity(chain, snapshot.quarter)
        explain_rates(chain, snapshot.quarter)
        explain_shocks(chain, snapshot.quarter)
        explain_score(chain, snapshot.quarter)
        explain_stress(chain)
        heading = f"{snapshot.names[chain.bank]}, {snapshot.quarter}{study.settings.caveats}\n{chain.legend}"
        return Explanation(heading, chain.steps, _fallbacks(snapshot, chain.bank))
