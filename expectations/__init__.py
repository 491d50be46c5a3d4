"""One Great Expectations suite per table, in YAML.

A suite's `meta.evidence` names extra columns, as SQL over the table's rows, for its expectations to test.
Each expectation's `meta` has its `rule`, its `action` (`stop`, `quarantine` or `warn`) and optionally the
column to `show` for an offending row. Its `description` is what the user reads.
"""

from pathlib import Path
from typing import Any

import yaml

FOLDER = Path(__file__).parent


def suite_file(table: str) -> dict[str, Any]:
    return yaml.safe_load((FOLDER / f"{table}.yml").read_text(encoding="utf-8"))
