"""The record of what is public: `python -m scripts.public_names` adds today's names to it.

A name is a line of text. Those of a function hold its parameters and their defaults, so that a program's
call by position or by keyword keeps its meaning.
"""

import ast
import dataclasses
import inspect
from functools import cached_property
from importlib import import_module
from pathlib import Path
from typing import Literal, get_args, get_origin

from pydantic import BaseModel

from stress_assets.cli import main
from stress_assets.settings import sections
from stress_assets.tables import TABLES

RECORD = Path(__file__).parent.parent / "tests" / "promises" / "public_names.txt"
MODULES = ["", ".api", ".definitions", ".models", ".runner", ".study"]
"""Beside them, every module that the record names stays public."""


def commands():
    for name, command in main.commands.items():
        yield f"command {name}"
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"command {name} argument {index}" for index, _ in enumerate(arguments))
        for option in (each for each in command.params if each not in arguments):
            choices = ["", *getattr(option.type, "choices", ())]
            yield from (
                f"command {name} {flag} {choice}".strip() for flag in option.opts for choice in choices
            )


def settings():
    for path, _, keys in sections():
        for key, field in keys.items():
            kinds = [field.annotation, *get_args(field.annotation)]
            choices = [choice for kind in kinds if get_origin(kind) is Literal for choice in get_args(kind)]
            yield from (f"setting {path}.{key} {choice}".strip() for choice in ["", *choices])


def tables():
    for table in TABLES.values():
        yield from (f"column {table.name}.{column.name} {column.sql_type}" for column in table.columns)


def signature(name, function):
    for index, parameter in enumerate(inspect.signature(function).parameters.values()):
        yield f"{name}({parameter.name})"
        if parameter.kind is parameter.POSITIONAL_OR_KEYWORD:
            yield f"{name}({parameter.name} at {index})"
        if isinstance(parameter.default, str | int | float | None):
            yield f"{name}({parameter.name}={parameter.default!r})"
        elif parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}=...)"


def required(function):
    """The parameters that a caller must give."""
    parameters = inspect.signature(function).parameters.values()
    variadic = (inspect.Parameter.VAR_POSITIONAL, inspect.Parameter.VAR_KEYWORD)
    return [each.name for each in parameters if each.default is each.empty and each.kind not in variadic]


def members(kind):
    """What a class of ours defines or inherits from another of ours."""
    own = [each for each in kind.__mro__ if each.__module__.startswith("stress_assets")]
    names = {name for each in own for name in [*vars(each), *inspect.get_annotations(each)]}
    return sorted(
        name for name in names if not name.startswith(("_", "model_")) and name not in ("count", "index")
    )


def of_value(name, value):
    yield name
    if inspect.isclass(value):
        if not issubclass(value, BaseModel | BaseException) and not getattr(value, "_is_protocol", False):
            yield from signature(name, value)
        fields = (
            {field.name for field in dataclasses.fields(value)} if dataclasses.is_dataclass(value) else ()
        )
        for member in members(value):
            found = None if member in fields else getattr(value, member, None)
            yield f"{name}.{member}"
            if inspect.isroutine(found) and not isinstance(found, cached_property):
                yield from signature(f"{name}.{member}", found)
    elif inspect.isfunction(value):
        yield from signature(name, value)


def defined_in(module):
    """Its `__all__`, or the names without an underscore that its own source binds."""
    if "__all__" in vars(module):
        return module.__all__
    body = ast.parse(inspect.getsource(module)).body
    targets = [
        each for node in body for each in getattr(node, "targets", [getattr(node, "target", None)]) if each
    ]
    names = [each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name)]
    return [name for name in [*names, *(getattr(node, "name", "_") for node in body)] if name[0] != "_"]


def python_names(module, names=None):
    imported = import_module(module)
    for name in defined_in(imported) if names is None else names:
        if hasattr(imported, name):
            yield from of_value(f"python {module}:{name}", getattr(imported, name))


def recorded():
    return RECORD.read_text(encoding="utf-8").splitlines()


def current():
    python = (line for module in MODULES for line in python_names(f"stress_assets{module}"))
    return {*commands(), *settings(), *tables(), *python}


if __name__ == "__main__":
    RECORD.write_text("\n".join(sorted({*recorded(), *current()})) + "\n", encoding="utf-8")
