"""What is wrong with the inputs."""

from stress_assets.tables.declaration import BANK, Column, Table

QUARANTINE = Table(
    "quarantine",
    "Input rows that broke a rule and were left out of every result.",
    "quality",
    key=(
        Column("table_name", "The input table.", "text"),
        Column("file", "The file in `inputs/`.", "text"),
        Column("row", "The row in that file, as a spreadsheet or editor numbers it.", "integer"),
    ),
    values=(
        Column("quarter", "The row's quarter, if it has one.", "quarter"),
        Column("bank_id", "The row's bank or lender, if it names one.", "text"),
        Column("rule", "The first rule that the row broke.", "text", required=True),
        Column("value", "The offending value.", "text"),
        Column("reason", "What the rule demands.", "text", required=True),
    ),
    quarterly=False,
)


DATA_FINDINGS = Table(
    "data_findings",
    "What the checks on each bank's own series found. A finding stands in every quarter whose results it "
    "can reach.",
    "quality",
    key=(
        BANK,
        Column("rule", "The check that made the finding.", "text"),
        Column("date", "The day on which the fault shows.", "date"),
    ),
    values=(
        Column("first_date", "The first day that the finding affects.", "date", required=True),
        Column("last_date", "The last day that the finding affects.", "date", required=True),
        Column(
            "withholds",
            "Which data are left out on the affected days: `prices`, `returns`, `quotes` or `books`.",
            "text",
        ),
        Column("cause", "What was seen, and its likely cause.", "text", required=True),
        Column("remedy", "What to do about the finding.", "text", required=True),
    ),
    statuses={
        "withheld": "The data are wrong. Results that would rest on them have the status `suspect_data`.",
        "warned": "The data may be wrong, and are used.",
        "vouched": "The settings vouch for the data, which are used.",
    },
    headline=("Findings", "count(*)"),
    empty_is_good=True,
    notable="status = 'vouched', date DESC",
)
