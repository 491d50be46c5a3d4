"""What to trust: checks, rows set aside, fallbacks, and exactly what the report was made from."""

from collections.abc import Iterator

import pandas as pd

from stress_assets import __version__
from stress_assets.inputs.folder import strays
from stress_assets.pipeline.freshness import code_fingerprint
from stress_assets.pipeline.remarks import gathered
from stress_assets.report.briefing import Briefing
from stress_assets.report.findings.caveats import withheld_data
from stress_assets.report.parts import Field, Grid, Part, Text
from stress_assets.report.sections.addons import method_label
from stress_assets.resources.libraries import numeric_libraries
from stress_assets.resources.suites import suite
from stress_assets.settings import Settings, flat
from stress_assets.snapshot.notes import MEASURES
from stress_assets.tables import INPUTS, TABLES
from stress_assets.tables.gaps import skipped
from stress_assets.text.wording import listed, plural

_MOST_LISTED = 500
_UNTRIED = "no day had the inputs for it"
_SOURCES = {
    "estimated": "This study's own estimate.",
    "published": "The paper's, not this study's.",
    "danish": "Korsgaard's model of Danish banks.",
    "prior": "Assumed, for lack of enough CDS quotes.",
    "settings": "Given by the settings.",
}


def _quarantine(briefing: Briefing) -> Part:
    if (rows := briefing.quarantined).empty:
        return Text("No input row was quarantined.")
    groups = rows.groupby(["file", "reason"], as_index=False).agg(
        rows=("row", "size"),
        first=("row", "min"),
        banks=("bank", lambda names: listed(list(names.dropna().unique()), 3)),
    )
    fields = [
        Field("File", "file"),
        Field("Rule that they broke", "reason"),
        Field("Banks", "banks"),
        Field("Rows", "rows", 0),
        Field("First such row in the file", "first", 0),
    ]
    return Grid.of(
        "quarantine",
        "Rows in quarantine",
        "They are in no result.",
        groups,
        fields,
        "quarantine",
    )


def findings_grid(rows: pd.DataFrame) -> Grid:
    """Of these rows of `Briefing.findings`."""
    effects = {"warned": "Used as given", "vouched": "Vouched for, and used"}
    withheld = "Withheld: " + rows["withholds"].astype("str") + " of " + rows["extent"]
    rows = rows.assign(
        day=rows["date"].dt.strftime("%Y-%m-%d"), effect=rows["status"].map(effects).fillna(withheld)
    )
    fields = [
        Field("Bank", "bank"),
        Field("Date", "day"),
        Field("What was seen", "cause"),
        Field("Effect on the results", "effect"),
        Field("Remedy", "remedy"),
        Field("Entry that vouches for it", "vouched_entry"),
    ]
    caption = "To accept a finding as real, put its entry into vouched under [checks] in the settings."
    return Grid.of("data-findings", "Findings in the banks' data", caption, rows, fields, "data_findings")


def _findings(briefing: Briefing) -> Iterator[Part]:
    if (rows := briefing.findings).empty:
        yield Text("The checks on each bank's own series found nothing.")
        return
    yield findings_grid(
        rows.sort_values("status", key=lambda each: each != "withheld", kind="stable")[:_MOST_LISTED]
    )
    if len(rows) > _MOST_LISTED:
        yield Text(f"These are {_MOST_LISTED:,} of {len(rows):,} findings. The table data_findings has all.")


def _warnings(briefing: Briefing) -> Iterator[Part]:
    rows = gathered(briefing.notices, briefing.whole.names)
    if len(rows):
        rows["rows"] = rows["rows"].where(rows["rows"] > 0)
        fields = [
            Field("Table", "table_name"),
            Field("What happened", "message"),
            Field("Banks", "banks"),
            Field("Quarters", "quarters"),
            Field("Rows", "rows", 0, why="it is about no single rows"),
        ]
        yield Grid.of("warnings", "Warnings and fallbacks", "", rows, fields, "ledger.warnings")
    yield from (Text(note, "caution") for note in strays(briefing.study.inputs))
    if lacks := [(", ".join(names), lack) for lack, names in skipped(briefing.available).items()]:
        rows = pd.DataFrame(lacks, columns=["results", "lack"])
        fields = [Field("Result", "results"), Field("Not computed without", "lack")]
        yield Grid.of("skipped", "Skipped for lack of input", "", rows, fields, "")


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
            Field("Days tried, over all banks", "attempted", 0),
            Field("Days with a solution, %", "share", 1, why=_UNTRIED),
            Field("Days with a solution this quarter, %", "now", 1, why=_UNTRIED),
        ]
        fields += [
            Field("Days that have no solution", "no_solution", 0),
            Field("Days on which the search failed", "not_converged", 0),
        ]
        yield Grid.of(
            "solved",
            "How often the models had a solution",
            "A day without a solution has inputs that the model cannot produce.",
            rows,
            fields,
            "solved_shares",
        )
    used = briefing.query(
        "SELECT DISTINCT method, coefficient_source, slope_bp FROM funding_addons "
        "WHERE quarter = $quarter AND addon_bp IS NOT NULL ORDER BY ALL",
        quarter=briefing.jump_off or "",
    )
    if len(used):
        sources = used["coefficient_source"].map(_SOURCES).fillna("It has none.")
        fields = [
            Field("Funding add-on", "method"),
            Field("Where its coefficients are from", "source"),
            Field(
                "Rise in the spread per unit of log market solvency, bp", "slope_bp", 0, why="it uses none"
            ),
        ]
        yield Grid.of(
            "coefficients",
            "The add-ons' coefficients",
            "",
            used.assign(source=sources, method=used["method"].apply(method_label, briefing=briefing)),
            fields,
            "funding_addons",
        )


def provenance(briefing: Briefing) -> Iterator[Part]:
    files = [
        {"table": name, "rows": whole.row_count, "files": whole.sources["files"]}
        for name in INPUTS
        if (whole := briefing.ledger.get(name)) and whole.row_count
    ]
    fields = [Field("Input", "table"), Field("Rows", "rows", 0), Field("File and fingerprint", "files")]
    yield Grid.of(
        "inputs",
        "Inputs",
        "A fingerprint is the start of the file's SHA-256.",
        pd.DataFrame(files),
        fields,
        "",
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
        [
            Field("Section", "section"),
            Field("Changed from their defaults", "set"),
            Field("At their defaults", "default"),
        ],
        "",
    )
    yield Text(
        f"Made by bankstress {__version__}, code fingerprint {code_fingerprint()}, with "
        f"{listed(numeric_libraries(), 20)}."
    )


def parts(briefing: Briefing) -> Iterator[Part]:
    checked = [name for name in TABLES if briefing.ledger.row_count(name)]
    rules = sum(len(suite(name).rules) for name in checked)
    yield Text(
        f"Each of the study's {plural(len(checked), 'table')} with rows passed its checks before it was "
        f"stored, {rules:,} checks in all. What they set aside or found doubtful follows. The diagnostics "
        "list every warning and fallback."
    )
    yield from (*withheld_data(briefing), *_findings(briefing), _quarantine(briefing))


def diagnostics(briefing: Briefing) -> Iterator[Part]:
    yield from (*_warnings(briefing), *_coverage(briefing))
