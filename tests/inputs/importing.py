"""Importing as the tests do it."""

import re
import shlex

from stress_assets.inputs import canonical
from stress_assets.tables import INPUTS
from tests.driver import bankstress


def rows(study, name):
    """The table as a run reads it, by its key."""
    loaded = canonical.load(study.root / "inputs", INPUTS[name], study.study.settings.inputs)
    assert not loaded.notes and loaded.rows.unread.isna().all()
    found = loaded.rows.astype({column.name: str for column in INPUTS[name].key if column.kind == "date"})
    return found.set_index([column.name for column in INPUTS[name].key]).sort_index()


def take(study, content, *options, name="download.csv", fails=False):
    path = study.root.parent / name
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return study("import", path, *options, fails=fails)


def files(study):
    return {path.name: path.read_bytes() for path in (study.root / "inputs").rglob("*") if path.is_file()}


def suggested(output):
    return [shlex.split(each) for each in re.findall(r"`bankstress ([^`]*)`", output)]


def paste(output, which=0):
    return bankstress(*suggested(output)[which])
