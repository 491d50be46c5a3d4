"""The quarterly report: one HTML file that needs nothing else to open.

Each of the `sections` turns a `briefing` into `parts`: `findings` in sentences, `charts` and tables. `page`
shows them on the web and `word` in a document. `writing` stores a report, and knows whether it is current.
"""

from stress_assets.report.writing import (
    ADDRESS_VARIABLE,
    NAME,
    Written,
    due,
    is_current,
    mark_superseded,
    path_of,
    stamp_of,
    unwritten,
    write_in_run,
    write_report,
)

__all__ = [
    "ADDRESS_VARIABLE",
    "NAME",
    "Written",
    "due",
    "is_current",
    "mark_superseded",
    "path_of",
    "stamp_of",
    "unwritten",
    "write_in_run",
    "write_report",
]
