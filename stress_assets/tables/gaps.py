"""The results that a study's inputs rule out, and the files that would supply them."""

from collections import defaultdict
from collections.abc import Collection, Iterator

from stress_assets.tables import RESULTS, STAGES
from stress_assets.tables.declaration import Need, Table, lacking, unmet
from stress_assets.text.wording import listed, words


def _ruled_out(available: Collection[str]) -> Iterator[tuple[Table, str, tuple[Need, ...]]]:
    """Each result, or else each of its parts, that lacks an input."""
    for table in (each for each in RESULTS.values() if each.stage in STAGES):
        parts = {"": table.needs} if unmet(table.needs, available) else table.parts
        yield from ((table, part, needs) for part, needs in parts.items() if unmet(needs, available))


def skipped(available: Collection[str]) -> dict[str, list[str]]:
    """For each lack of inputs, the results and parts of results that it rules out."""
    causes: dict[str, list[str]] = defaultdict(list)
    for table, part, needs in _ruled_out(available):
        causes[lacking(needs, available)].append(f"{table.name} ({part})" if part else table.name)
    return causes


def _subjects(lost: list[tuple[Table, str]]) -> list[str]:
    """A stage that is lost whole goes by its title."""
    whole = {table.name for table, part in lost if not part}
    gone = [
        stage for stage in STAGES if all(name in whole for name in RESULTS if RESULTS[name].stage == stage)
    ]
    stages = [STAGES[table.stage].lower() for table, _ in lost if table.stage in gone]
    others = [part or words(table.name) for table, part in lost if table.stage not in gone]
    return list(dict.fromkeys(stages + others))


def wanted_files(available: Collection[str]) -> list[str]:
    """For each file that would add results, a phrase that names it and them. A result that lacks several
    inputs counts under the first."""
    lost: dict[str, list[tuple[Table, str]]] = defaultdict(list)
    columns: dict[str, list[str]] = defaultdict(list)
    for table, part, needs in _ruled_out(available):
        name, _, column = unmet(needs, available)[0][0].partition(".")
        lost[name].append((table, part))
        if name in available and column not in columns[name]:
            columns[name].append(column)
    return [
        f"{listed(columns[name], 2) + ' in ' if columns[name] else ''}inputs/{name}.csv "
        f"(for {listed(_subjects(each), 2)})"
        for name, each in sorted(lost.items(), key=lambda each: -len(each[1]))
    ]
