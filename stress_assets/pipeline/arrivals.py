"""What is in a study's input files now, which the warehouse may not have seen yet."""

from stress_assets.errors import StudyError
from stress_assets.inputs import as_of
from stress_assets.inputs.folder import files_of
from stress_assets.pipeline.freshness import fingerprint
from stress_assets.pipeline.span import Span, find_span
from stress_assets.resources.warehouse import Warehouse
from stress_assets.study import SETTINGS_FILE, Study
from stress_assets.tables import INPUTS
from stress_assets.text.quarters import shift

_QUARTERLY = ("market_data", "cds_spreads", "balance_sheets", "market_indicators", "macro_history")


def _quarters(study: Study, name: str) -> set[str]:
    try:
        return set(as_of.load(study, INPUTS[name]).rows["quarter"].dropna().unique())
    except StudyError:
        # The UI must load and the run must start, to show this fault on the asset.
        return set(Warehouse(study.warehouse).ledger().quarters(name))


def span_of_files(study: Study) -> Span | None:
    return find_span(lambda name: _quarters(study, name), study.settings)


def awaited(study: Study, quarter: str) -> list[str]:
    """The inputs without rows for the quarter, among those that had rows in both quarters before it.
    Half-yearly filings and series that have ended therefore hold nothing up."""
    before = {shift(quarter, -1), shift(quarter, -2)}
    held = {name: _quarters(study, name) for name in _QUARTERLY}
    return [name for name, quarters in held.items() if before <= quarters and quarter not in quarters]


def last_touched(study: Study) -> tuple[str, float]:
    """A cheap mark of the files and settings, which changes when any is saved, and when the latest was."""
    paths = [path for name in INPUTS for path in files_of(study.inputs, name)] + list(
        study.root.glob(SETTINGS_FILE)
    )
    states = [(path.name, path.stat().st_size, path.stat().st_mtime) for path in paths]
    return fingerprint(states), max((state[2] for state in states), default=0)
