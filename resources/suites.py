"""A table's whole suite: the expectations that follow from its declaration, then those of its file."""

from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

from stress_assets.expectations import suite_file
from stress_assets.tables import PLUGINS, TABLES, Table

Action = Literal["stop", "quarantine", "warn"]
MAX_BAD_SHARE = 0.1
_WARNED_OF = ("few_banks", "outside_curve")


@dataclass(frozen=True)
class Rule:
    name: str
    action: Action
    description: str
    type: str
    kwargs: dict[str, Any]
    show: str | None = None
    quote: bool = False
    """Whether a warning ends with the values of `show`, to say which cases it is about."""

    @property
    def shown_column(self) -> str:
        return self.show or self.kwargs["column"]


@dataclass(frozen=True)
class Suite:
    rules: tuple[Rule, ...]
    evidence: dict[str, str]
    """Extra columns for the rules to test, as SQL expressions over the rows."""


BAD_SHARE = Rule(
    "too_many_bad_rows",
    "stop",
    f"More than {MAX_BAD_SHARE:.0%} of a quarter's rows are bad.",
    "expect_column_values_to_be_between",
    {"column": "bad_share", "max_value": MAX_BAD_SHARE},
)
NO_FAULT = Rule(
    "any_fault", "stop", "A row has some fault.", "expect_column_values_to_be_null", {"column": "any_fault"}
)


def _first(test: str, names: list[str]) -> str:
    """SQL for the name of the first column that meets `test`, in which {} stands for the column."""
    cases = ("WHEN " + test.format(f'"{name}"') + f" THEN '{name}'" for name in names)
    return f"CASE {' '.join(cases)} END"


def _declared(table: Table) -> Suite:
    rules, evidence = [], {}

    def forbid(name: str, action: Action, description: str, offence: str) -> None:
        evidence[name] = offence
        rules.append(Rule(name, action, description, "expect_column_values_to_be_null", {"column": name}))

    row_fault: Action = "quarantine" if table.is_input else "stop"
    key = [column.name for column in table.key] if table.is_input else table.key_names
    if table.is_input:
        forbid("unreadable", "quarantine", "A cell is not a valid number, date or quarter.", "unread")
    forbid("missing_key", row_fault, "A key column is empty.", _first("{} IS NULL", key))
    quoted_key = ", ".join(f'"{name}"' for name in key)
    forbid(
        "conflicting_duplicates",
        "stop",
        f"Rows with the same {', '.join(key)} differ. Keep one of each.",
        f"CASE WHEN repeated_key THEN concat_ws(', ', {quoted_key}) END",
    )
    if numbers := [column.name for column in table.columns if column.kind == "number"]:
        forbid("infinite", row_fault, "A number is infinite.", _first("isinf({})", numbers))
    if table.is_input and "bank_id" in key and table.name not in ("banks", "loss_rates"):
        forbid(
            "unknown_bank",
            "quarantine",
            "The bank is not in the banks table. Add it there, or correct its id.",
            "CASE WHEN bank_id NOT IN (SELECT bank_id FROM banks) THEN bank_id END",
        )
    if not table.is_input and (required := [column.name for column in table.values if column.required]):
        failures = ", ".join(f"'{status}'" for status in table.failures)
        promised = f"status NOT IN ({failures}) AND " if failures else ""
        forbid(
            "missing_value",
            "stop",
            "A computed row lacks a value.",
            _first(promised + "{} IS NULL", required),
        )
    if table.all_statuses:
        known = ", ".join(f"'{status}'" for status in table.all_statuses)
        offence = f"CASE WHEN status IS NULL OR status NOT IN ({known}) THEN coalesce(status, 'NULL') END"
        forbid("unknown_status", "stop", "A status is not among those declared.", offence)
    for status in (each for each in _WARNED_OF if each in table.statuses):
        forbid(status, "warn", table.statuses[status], f"CASE WHEN status = '{status}' THEN status END")
    return Suite(tuple(rules), evidence)


@cache
def suite(table_name: str) -> Suite:
    declared = _declared(table := TABLES[table_name])
    if table.stage == PLUGINS and not table.suite_file:
        return declared
    written = suite_file(table_name, table.suite_file)
    rules = (
        Rule(
            each["meta"]["rule"],
            each["meta"]["action"],
            each["description"],
            each["type"],
            each["kwargs"],
            each["meta"].get("show"),
            each["meta"].get("quote", False),
        )
        for each in written["expectations"]
    )
    return Suite((*declared.rules, *rules), declared.evidence | written["evidence"])
