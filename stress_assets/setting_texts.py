"""What each setting means: the docstring under it.

pydantic could read these as each class is defined, which would cost every command and worker a tenth of a
second for texts that few of them show.
"""

import ast
import inspect
from functools import cache
from itertools import pairwise
from types import ModuleType

from stress_assets.models.section import Section


@cache
def _in_module(module: ModuleType) -> dict[tuple[str, str], str]:
    """By class and attribute."""
    classes = (node for node in ast.parse(inspect.getsource(module)).body if isinstance(node, ast.ClassDef))
    found = {}
    for kind in classes:
        for pair in pairwise(kind.body):
            match pair:
                case ast.AnnAssign(target=ast.Name(id=key)), ast.Expr(value=ast.Constant(value=str(text))):
                    found[kind.name, key] = inspect.cleandoc(text)
    return found


def meaning(kind: type[Section], key: str) -> str:
    """Empty for a section within the section, whose class says what it is for."""
    for each in kind.__mro__:
        module = inspect.getmodule(each)
        if module and issubclass(each, Section) and (text := _in_module(module).get((each.__name__, key))):
            return text
    return ""
