"""The sheet that leads a workbook: the report's summary, and its lists with every bank."""

from collections.abc import Sequence
from typing import NamedTuple

from stress_assets.pipeline.standing import quarters_with_results
from stress_assets.report.briefing import open_briefing
from stress_assets.report.findings.caveats import caveats
from stress_assets.report.parts import Grid
from stress_assets.report.sections import banks, summary
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import Study


class Summary(NamedTuple):
    title: str
    quarter: str
    jump_off: str | None
    """Of the stress test that it reports."""
    sentences: list[str]
    banks: Grid


def summary_of(study: Study, warehouse: Warehouse, quarters: Sequence[str] | None) -> Summary | None:
    """Of the last of these quarters that has results, if any has."""
    known = quarters_with_results(study, warehouse.ledger())
    if not (last := max((each for each in known if not quarters or each in quarters), default=None)):
        return None
    with open_briefing(study, last, warehouse) as briefing:
        return Summary(
            f"{study.title}, {last}{study.settings.caveats}",
            last,
            briefing.jump_off,
            [each.text for each in (*summary.texts(briefing), *caveats(briefing)[1:])],
            banks.bank_list(
                briefing,
                banks.with_gaps(briefing),
                [each for each in banks.fields(briefing) if each.picture != "line"],
            ),
        )
