"""Write the data dictionary and the settings' page from the declarations: `make docs`."""

from typing import Literal, get_args, get_origin

from scripts.markdown import DOCS, page, table
from stress_assets.assets import RECIPES
from stress_assets.resources.suites import suite
from stress_assets.setting_texts import meaning
from stress_assets.settings import sections
from stress_assets.study import example_value
from stress_assets.tables import STAGES
from stress_assets.tables.declaration import lacking
from stress_assets.tables.glossary import TERMS

GENERATED = "<!-- Written by `make docs` from the declarations in the code. -->"
COMMON = {
    "unreadable",
    "missing_key",
    "conflicting_duplicates",
    "infinite",
    "unknown_bank",
    "missing_value",
    "unknown_status",
}


def describe_table(recipe):
    declared = recipe.table
    key = [column.name for column in declared.key] if declared.is_input else declared.key_names
    facts = f"Key: {', '.join(f'`{name}`' for name in key)}."
    if needs := lacking(declared.needs, ()):
        facts += f" Empty without {needs}."
    if others := declared.from_other_banks:
        named = "a bank's figures" if others == "all" else ", ".join(f"`{name}`" for name in others)
        facts += f" The study's other banks can move {named}."
    columns = [
        [
            f"`{column.name}`" + " (required)" * (declared.is_input and column.required),
            column.kind,
            column.shown_unit,
            column.description,
        ]
        for column in (declared.file_columns if declared.is_input else declared.columns)
    ]
    statuses = [
        [f"`{name}`", "no" if name in declared.failures else "yes", text]
        for name, text in declared.all_statuses.items()
    ]
    rules = [
        [f"`{rule.name}`", rule.action, rule.description]
        for rule in suite(declared.name).rules
        if rule.name not in COMMON
    ]
    return [
        f"### {declared.name}",
        f"{declared.description} {facts}",
        table(["Column", "Type", "Unit", "Meaning"], columns),
        statuses and table(["Status", "Has values", "Meaning"], statuses),
        rules and table(["Check", "If broken", "What it says"], rules),
    ]


def tables_page():
    blocks = [
        "# Data dictionary",
        GENERATED,
        "Each table is a Dagster asset and a table of the same name in the warehouse's `main` schema. "
        "Money is in the study's unit. Dated inputs also get a `quarter` column. Besides the checks "
        "listed, every table is checked for missing and repeated keys, infinite values, and rows that lack "
        "a value which their status promises. Inputs are also checked for unreadable cells and unknown "
        "banks. A bank's row rests on its own data and on the study's fitted coefficients, unless its "
        "table says that other banks can move it.",
    ]
    for stage, title in STAGES.items():
        blocks += [
            f"## {title}",
            *(block for recipe in RECIPES if recipe.table.stage == stage for block in describe_table(recipe)),
        ]
    return page(*blocks)


def allowed(field):
    kinds = [field.annotation, *get_args(field.annotation)]
    choices = [f'`"{choice}"`' for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
    signs = {"ge": "≥", "gt": ">", "le": "≤", "lt": "<"}
    limits = [
        f"{sign} {getattr(each, name):g}"
        for each in field.metadata
        for name, sign in signs.items()
        if hasattr(each, name)
    ]
    return ", ".join(choices + limits)


def settings_page():
    blocks = [
        "# Settings",
        GENERATED,
        "`bankstress.toml` is optional, and every setting has a default. A misspelt key or an impossible "
        "value is an error. Changing a setting makes only the results that rest on it stale.",
    ]
    for path, kind, keys in sections():
        rows = [
            [
                f"`{key}`",
                f"unset; such as `{example_value(field)}`"
                if field.default is None
                else f"`{example_value(field)}`",
                allowed(field),
                meaning(kind, key),
            ]
            for key, field in keys.items()
        ]
        blocks += [
            f"## `[{path}]`" if path else "## At the top",
            kind.__doc__,
            table(["Setting", "Default", "Allowed", "Meaning"], rows),
        ]
    return page(*blocks)


def glossary_page():
    rows = [[term.name, term.definition, f"`{term.column}`"] for term in TERMS]
    return page(
        "# Glossary",
        GENERATED,
        "These are the terms of the report and of this manual. The last column says where the figure is "
        "stored, as table and column of the [data dictionary](tables.md).",
        table(["Term", "Meaning", "Stored in"], rows),
    )


PAGES = {"glossary.md": glossary_page, "tables.md": tables_page, "settings.md": settings_page}

if __name__ == "__main__":
    for name, write in PAGES.items():
        (DOCS / name).write_text(write(), encoding="utf-8")
