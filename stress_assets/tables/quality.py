"""What is wrong with the inputs."""

from stress_assets.tables.declaration import Column, Table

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
        Column("bank_id", "The row's bank, if it names one.", "text"),
        Column("rule", "The first rule that the row broke.", "text", required=True),
        Column("value", "The offending value.", "text"),
        Column("reason", "What the rule demands.", "text", required=True),
    ),
    quarterly=False,
)
