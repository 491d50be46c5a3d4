"""One run in this process, timed by stage. `benchmarks.runs` starts it and reads the JSON that it prints."""

import gc
import json
import resource
import sys
import time
from collections import Counter
from functools import wraps

from stress_assets.cli import GC_THRESHOLDS

START = time.perf_counter()
seconds, frameworks, peak_mb = Counter(), Counter(), {}


def timed(owner, name, label):
    original = getattr(owner, name)

    @wraps(original)
    def wrapper(*arguments, **options):
        start = time.perf_counter()
        try:
            return original(*arguments, **options)
        finally:
            frameworks[label] += time.perf_counter() - start

    setattr(owner, name, wrapper)


def memory_mb():
    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


def main(folder):
    gc.set_threshold(*GC_THRESHOLDS)
    from stress_assets import report, runner
    from stress_assets.pipeline.publisher import Progress
    from stress_assets.resources import gate
    from stress_assets.resources.warehouse import Warehouse
    from stress_assets.study import Study
    from stress_assets.tables import STAGES, TABLES

    class Stopwatch(Progress):
        def started(self, table, quarters):
            self.since = time.perf_counter()

        def finished(self, table, computed):
            spent = time.perf_counter() - self.since
            seconds[STAGES[TABLES[table].stage]] += spent
            peak_mb[STAGES[TABLES[table].stage]] = memory_mb()
            by_table[table] = spent

    by_table = {}
    timed(gate, "_offenders", "Great Expectations")
    timed(Warehouse, "publish", "DuckDB")
    timed(Warehouse, "read", "DuckDB")
    timed(runner, "_execute", "runs")
    timed(report, "write_report", "report")
    runner.run(Study.open(folder), progress=Stopwatch())
    seconds["Report"], peak_mb["Report"] = frameworks.pop("report", 0), memory_mb()
    frameworks["Dagster"] = frameworks.pop("runs", 0) - seconds.total()
    total = time.perf_counter() - START
    print(
        json.dumps(
            {
                "total": total,
                "stages": seconds,
                "peak_mb": peak_mb,
                "frameworks": frameworks,
                "tables": by_table,
            }
        )
    )


if __name__ == "__main__":
    main(sys.argv[1])
