"""One bank's whole explanation."""

import pandas as pd

from stress_assets.errors import StudyError
from stress_assets.models.distress.daily_costs import sectors
from stress_assets.pipeline import remarks
from stress_assets.pipeline.standing import outdated
from stress_assets.questions.explanation.chain import Chain, Explanation
from stress_assets.questions.explanation.market import explain_equity, explain_market
from stress_assets.questions.explanation.rates import explain_rates
from stress_assets.questions.explanation.small_banks import explain_score
from stress_assets.questions.explanation.stress import explain_stress
from stress_assets.report.briefing import Briefing
from stress_assets.report.opening import open_briefing
from stress_assets.study import Study
from stress_assets.text.commands import command


def _fallbacks(briefing: Briefing, bank: str) -> list[str]:
    """What concerns the bank, its sector or all banks, in the quarter and at the jump-off."""
    quarters = {briefing.quarter, *briefing.headline["quarter"][:1]}
    sector = sectors(briefing.warehouse.query("FROM banks"))[bank]
    sound = {
        table
        for table in ("calibrated_parameters", "spread_fits")
        if briefing.rows(table).set_index("sector")["status"].get(sector, "ok") == "ok"
    }
    lines = [
        f"{each.table_name}, {each.quarter}: {each.message}"
        for each in briefing.warehouse.notices()
        if each.quarter in quarters
        and each.table_name not in sound
        and (not each.banks or bank in each.banks.splitlines())
    ]
    findings = briefing.rows("data_findings", since="0000Q1")
    rejected = briefing.warehouse.query("FROM ledger.rejected_rows WHERE bank_id = $bank", bank=bank)
    found = remarks.found(findings[findings["bank_id"] == bank], briefing.names)
    return [*lines, *found, *remarks.quarantined(rejected, briefing.names)]


def explain(study: Study, bank: str, quarter: str | None = None, scenario: str | None = None) -> Explanation:
    with open_briefing(study, quarter, banks=[bank], scenario=scenario) as briefing:
        chain = Chain(briefing, briefing.asked_for[0])
        if stale := outdated(study, briefing.ledger, only=[briefing.quarter, briefing.jump_off or ""]):
            raise StudyError(
                f"The results no longer follow from the files and settings, so no chain leads back to them. "
                f"{stale[0]} First {command('run', study.root)}."
            )
        if pd.notna(failed_on := briefing.facts["failed_on"][chain.bank]):
            chain.section, row = "Its state", pd.DataFrame({"bank_id": [chain.bank]})
            chain.say(f"It failed on {failed_on:%Y-%m-%d}.", chain.place("banks", row))
        explain_market(chain, briefing.quarter)
        explain_equity(chain, briefing.quarter)
        explain_rates(chain, briefing.quarter)
        explain_score(chain, briefing.quarter)
        explain_stress(chain)
        heading = f"{briefing.names[chain.bank]}, {briefing.quarter}{study.settings.caveats}\n{chain.legend}"
        return Explanation(heading, chain.steps, _fallbacks(briefing, chain.bank))
