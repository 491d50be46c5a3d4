"""The quarterly report: one HTML file that needs nothing else to open.

Each of the `sections` turns a `briefing` into `parts` and `charts`. `writing` puts them on the page, and
knows whether a report is current.
"""

from stress_assets.report.writing import (
    ADDRESS_VARIABLE,
    NAME,
    Written,
    due,
    is_current,
    path_of,
    stamp_of,
    write_report,
)

__all__ = ["ADDRESS_VARIABLE", "NAME", "Written", "due", "is_current", "path_of", "stamp_of", "write_report"]
