"""What to trust: checks, rows set aside, fallbacks, and exactly what the report was made from."""

from collections.abc import Iterator

import pandas as pd

from stress_assets import __version__
from stress_assets.inputs.folder import strays
from stress_assets.pipeline.freshness import code_fingerprint
from stress_assets.pipeline.remarks import gathered
from stress_assets.report.briefing import MEASURES, Briefing
from stress_assets.report.parts import Field, Grid, Part, Text
from stress_assets.resources.libraries import numeric_libraries
from stress_assets.resources.suites import suite
from stress_assets.settings import Settings, flat
from stress_assets.tables import INPUTS, TABLES
from stress_assets.tables.gaps import skipped
from stress_assets.text.wording import listed, plural

_SOURCES = {
    "estimated": "This study's own estimate.",
    "published": "The paper's, not this study's.",
    "danish": "Korsgaard's model of Danish banks.",
    "prior": "Assumed, for lack of enough CDS quotes.",
    "settings": "Given by the settings.",
}


def _quarantine(briefing: Briefing) -> Part:
    rows = briefing.warehouse.query(
        "FROM ledger.rejected_rows WHERE coalesce(quarter, '') <= $last ORDER BY ALL", last=briefing.quarter
    )
    if rows.empty:
        return Text("No input row was quarantined.")
    rows = briefing.with_names(rows)
    groups = rows.groupby(["file", "reason"], as_index=False).agg(
        rows=("row", "size"),
        first=("row", "min"),
        banks=("bank", lambda names: listed(list(names.dropna().unique()), 3)),
    )
    fields = [
        Field("File", "file"),
        Field("Rule", "reason"),
        Field("Banks", "banks"),
        Field("Rows", "rows", 0),
        Field("First row", "first", 0),
    ]
    return Grid.of(
        "quarantine",
        "Rows in quarantine",
        "They are in no result. The table quarantine lists each.",
        groups,
        fields,
    )


def _findings(briefing: Briefing) -> Part:
    rows = briefing.findings
    if rows.empty:
        return Text("The checks on each bank's own series found nothing.")
    effects = {"warned": "Used as given", "vouched": "Vouched for, and used"}
    withheld = "Withheld: " + rows["withholds"].astype("str") + " of " + rows["extent"]
    rows = rows.assign(
        day=rows["date"].dt.strftime("%Y-%m-%d"), effect=rows["status"].map(effects).fillna(withheld)
    )
    fields = [
        Field("Bank", "bank"),
        Field("Date", "day"),
        Field("What was seen", "cause"),
        Field("Effect", "effect"),
        Field("Remedy", "remedy"),
        Field("To vouch for it", "vouched_entry"),
    ]
    caption = "To accept a finding as real, put its last cell into vouched under [checks] in the settings."
    return Grid.of("data-findings", "Findings in the banks' series", caption, rows, fields)


def _warnings(briefing: Briefing) -> Iterator[Part]:
    rows = gathered(each for each in briefing.warehouse.notices() if each.quarter <= briefing.quarter)
    if len(rows):
        rows["rows"] = rows["rows"].where(rows["rows"] > 0)
        fields = [
            Field("Table", "table_name"),
            Field("What happened", "message"),
            Field("Banks", "banks"),
            Field("Quarters", "quarters"),
            Field("Rows", "rows", 0),
        ]
        yield Grid.of("warnings", "Warnings and fallbacks", "", rows, fields)
    yield from (Text(note, "caution") for note in strays(briefing.study.inputs))
    if lacks := [(", ".join(names), lack) for lack, names in skipped(briefing.available).items()]:
        rows = pd.DataFrame(lacks, columns=["results", "lack"])
        fields = [Field("Result", "results"), Field("Not computed without", "lack")]
        yield Grid.of("skipped", "Skipped for lack of input", "", rows, fields)


def _coverage(briefing: Briefing) -> Iterator[Part]:
    shares = briefing.rows("solved_shares", since="0000Q1")
    if len(shares) and shares["attempted"].sum():
        total = shares.groupby("model")[["attempted", "solved", "no_solution", "not_converged"]].sum()
        now = shares[shares["quarter"] == briefing.quarter].set_index("model")["solved_pct"]
        rows = total.assign(
            share=100 * total["solved"] / total["attempted"], now=now, label=pd.Series(MEASURES)
        )
        fields = [
            Field("Model", "label"),
            Field("Bank-days", "attempted", 0),
            Field("Solved, %", "share", 1),
            Field("This quarter, %", "now", 1),
        ]
        fields += [Field("Without a solution", "no_solution", 0), Field("Not converged", "not_converged", 0)]
        yield Grid.of(
            "solved",
            "Shares solved",
            "A day without a solution has inputs that the model cannot produce.",
            rows,
            fields,
        )
    if len(briefing.headline) and len(used := briefing.of_test("funding_addons").dropna(subset="addon_bp")):
        rows = used[["method", "coefficient_source", "slope_bp"]].drop_duplicates()
        rows = rows.assign(source=rows["coefficient_source"].map(_SOURCES))
        yield Grid.of(
            "coefficients",
            "The add-ons' coefficients",
            "",
            rows,
            [Field("Add-on", "method"), Field("Source", "source"), Field("Slope, bp", "slope_bp", 0)],
        )


def _provenance(briefing: Briefing) -> Iterator[Part]:
    files = [
        {"table": name, "rows": whole.row_count, "files": whole.sources["files"]}
        for name in INPUTS
        if (whole := briefing.ledger.get(name)) and whole.row_count
    ]
    fields = [Field("Input", "table"), Field("Rows", "rows", 0), Field("File and fingerprint", "files")]
    yield Grid.of(
        "inputs", "Inputs", "A fingerprint is the start of the file's SHA-256.", pd.DataFrame(files), fields
    )
    defaults, groups = dict(flat(Settings().model_dump())), dict[str, dict[bool, list[str]]]()
    for name, value in flat(briefing.study.settings.model_dump(exclude_none=True)):
        section, _, key = name.rpartition(".")
        text = f"{key} = {str(value).lower() if isinstance(value, bool) else value}"
        groups.setdefault(section or "study", {True: [], False: []})[value != defaults.get(name)].append(text)
    rows = pd.DataFrame(
        [(name, ", ".join(each[True]), ", ".join(each[False])) for name, each in groups.items()],
        columns=["section", "set", "default"],
    )
    yield Grid.of(
        "settings",
        "Settings",
        "",
        rows,
        [Field("Section", "section"), Field("Changed", "set"), Field("At their defaults", "default")],
    )
    yield Text(
        f"Made by bankstress {__version__}, code fingerprint {code_fingerprint()}, with "
        f"{listed(numeric_libraries(), 20)}."
    )


def parts(briefing: Briefing) -> Iterator[Part]:
    checked = [name for name in TABLES if briefing.ledger.row_count(name)]
    rules = sum(len(suite(name).rules) for name in checked)
    yield Text(
        f"Each of the {plural(len(checked), 'table')} with rows passed its gate before it was stored, "
        f"{rules:,} checks in all. What the checks set aside or warned of follows."
    )
    yield _findings(briefing)
    yield _quarantine(briefing)
    yield from _warnings(briefing)
    yield from _coverage(briefing)
    yield from _provenance(briefing)
