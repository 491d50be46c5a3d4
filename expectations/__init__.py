"""One Great Expectations suite per table, in YAML.

A suite's `meta.evidence` names extra columns, as SQL over the table's rows, for its expectations to test.
Each expectation's `meta` has its `rule`, its `action` (`stop`, `quarantine` or `warn`) and optionally the
column to `show` for an offending row. Its `description` is what the user reads. `meta.extends` names a
suite whose expectations apply too, on this suite's evidence where both name the same.
"""

from pathlib import Path
from typing import Any

import yaml

FOLDER = Path(__file__).parent
_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


def suite_file(table: str, path: Path | None = None) -> dict[str, Any]:
    own = yaml.load((path or FOLDER / f"{table}.yml").read_text(encoding="utf-8"), _LOADER)
    meta = own.get("meta", {})
    base = suite_file(meta["extends"]) if "extends" in meta else {"expectations": [], "evidence": {}}
    return {
        "expectations": base["expectations"] + own["expectations"],
        "evidence": base["evidence"] | meta.get("evidence", {}),
    }
