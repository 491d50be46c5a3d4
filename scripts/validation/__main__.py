"""Write docs/validation.md. `python -m scripts.validation [FOLDER]`

It runs the real studies, in FOLDER if one is named, where a second call finds them computed.
"""

import sys
import tempfile
from pathlib import Path

from scripts.markdown import DOCS, page
from scripts.validation import (
    alarms,
    distress,
    loan_classes,
    papers,
    rates,
    rollover,
    scenario_rates,
    small_banks,
    top_down,
    watch,
)
from scripts.validation.studies import finished

INTRODUCTION = Path(__file__).with_name("introduction.md").read_text(encoding="utf-8").strip()


def main(folder):
    us, europe, fdic, fed_tests = (finished(name, folder) for name in ("us", "europe", "fdic", "fed-tests"))
    us_2007 = finished("us-2007", folder)
    traded = {"us": us, "europe": europe, "us-2023": finished("us-2023", folder)}
    blocks = [
        *watch.record(traded),
        *alarms.record(traded),
        *rates.record(finished("us-insured", folder)),
        *scenario_rates.record(finished("us-2021", folder)),
        *small_banks.score(us_2007),
        *papers.korsgaard(us, europe),
        *rollover.episodes(us, europe),
        *papers.craig(us),
        *papers.zima(us, europe),
        *distress.priced(us, europe),
        *papers.bassett(us, fdic, fed_tests),
        *loan_classes.model(fed_tests),
        *top_down.record(us_2007, fdic, finished("eba-2021", folder), fed_tests),
    ]
    (DOCS / "validation.md").write_text(page(INTRODUCTION, *blocks), encoding="utf-8")


with tempfile.TemporaryDirectory() as scratch:
    main(Path(sys.argv[1] if sys.argv[1:] else scratch))
