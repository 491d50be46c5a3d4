import time

from rich.console import Console
from rich.table import Table


def best_seconds(work, repeats=3):
    timings = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        timings.append(time.perf_counter() - start)
    return min(timings)


def show(title, headers, rows):
    table = Table(*headers, title=title, title_justify="left", box=None)
    for row in rows:
        table.add_row(*row)
    Console(width=130).print(table, "")
