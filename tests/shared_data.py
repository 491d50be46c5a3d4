"""The real data and right answers, which live beside the checkout and are read in place."""

import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

CHECKOUT = Path(__file__).parent.parent
SHARED = CHECKOUT.parent / "shared"


def require(present, reason):
    if not present:
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)


def shared(path):
    found = SHARED / path
    require(found.exists(), f"needs ../shared/{path}")
    return found


def reference(name):
    return pd.read_csv(shared(f"reference/{name}.csv"))


def copy_study(name, folder):
    (folder / "inputs").mkdir(parents=True, exist_ok=True)
    for path in [*shared(f"studies/{name}/inputs").iterdir(), *SHARED.glob(f"studies/{name}/spillovers/*")]:
        shutil.copyfile(path, folder / "inputs" / path.name)
    return folder


def as_in_the_reference(rollover=""):
    """The settings under which the studies' right answers hold, with any more of the rollover add-on's."""
    shares = "short_share = 0\nlong_share = 1"
    others = '[rate_risk]\nterm_scale = 1\n[cet1_paths]\nimputation = "severity"'
    return f"{others}\n[rollover_addon]\n{shares}\n{rollover}\n"
