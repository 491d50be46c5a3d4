"""What a recipe's function is given.

As in Dagster, a function's arguments are its dependencies. Each is one of four kinds:

| Argument | Gets |
|---|---|
| named after a table | that table's rows |
| annotated with a section of the settings, or with `Sections` | that section, or those |
| named after a function in the recipe's `given` | that function's result |
| one of `FROM_PIPELINE` | what is listed there |

Any other argument is an error as soon as the recipe is declared.
"""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, get_args

from stress_assets.errors import did_you_mean
from stress_assets.models.section import Section
from stress_assets.settings import Settings
from stress_assets.tables import TABLES

Sections = Mapping[type[Section], Section]
"""Several sections of the settings as one argument, which is `Annotated` with a tuple of their classes."""

FROM_PIPELINE = {
    "quarter": "the quarter that is computed",
    "quarters": "all those of a recipe that takes several `together`",
    "rows": "an input's rows, as read from its files",
    "rejected_rows": "the rows that the gates set aside, of the inputs that the recipe rests on",
}


@dataclass(frozen=True)
class Arguments:
    """The tables and settings that some functions ask for, by the names of their arguments."""

    tables: list[str] = field(default_factory=list)
    others: list[str] = field(default_factory=list)
    sections: dict[str, type[Section]] = field(default_factory=dict)
    section_groups: dict[str, tuple[type[Section], ...]] = field(default_factory=dict)

    @property
    def section_classes(self) -> list[type[Section]]:
        grouped = (section for group in self.section_groups.values() for section in group)
        return list(dict.fromkeys([*self.sections.values(), *grouped]))

    def from_settings(self, settings: Settings) -> dict[str, Section | Sections]:
        values: dict[str, Section | Sections] = {}
        for name, section in self.sections.items():
            values[name] = settings.section(section)
        for name, group in self.section_groups.items():
            values[name] = {section: settings.section(section) for section in group}
        return values


def arguments_of(function: Callable[..., Any], given: Sequence[Callable[..., Any]]) -> Arguments:
    """Sort the arguments of a recipe's function, and of those that it is `given`, into their kinds."""
    found, supplied = Arguments(), [*FROM_PIPELINE, *(each.__name__ for each in given)]
    for each in (*given, function):
        for name, parameter in inspect.signature(each).parameters.items():
            annotation = parameter.annotation
            if name in TABLES:
                if name not in found.tables:
                    found.tables.append(name)
            elif isinstance(annotation, type) and issubclass(annotation, Section):
                found.sections[name] = annotation
            elif get_args(annotation)[:1] == (Sections,):
                found.section_groups[name] = get_args(annotation)[1]
            elif name in supplied:
                found.others.append(name)
            else:
                raise TypeError(
                    f"The argument '{name}' of {each.__name__} is no table, and no section of the "
                    f"settings. {did_you_mean(name, [*TABLES, *supplied])}"
                )
    return found


def call_with(function: Callable[..., Any], values: Mapping[str, object]) -> Any:
    """Call the function with those of the values that it names."""
    return function(**{name: values[name] for name in inspect.signature(function).parameters})
