"""Refuse what Python drops without a word: a repeated key or hook, and a hook inside another.

These are gone before any hook runs, so only the case's source can show them.
"""

import ast
import inspect
import linecache
import sys
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from dephy_core.case import CASE_HOOKS, Case
from dephy_core.errors import DephyError
from dephy_core.hooks import function_of


class _Slip(NamedTuple):
    line: int
    problem: str
    owner: str | None
    """The class or function at the top of the file that it is in, if any."""


def _repeated_key(table: ast.Dict) -> ast.expr | None:
    seen = set[object]()
    for key in filter(None, table.keys):
        if any(isinstance(node, ast.Call) for node in ast.walk(key)):
            continue  # two calls may give two keys
        try:
            value = ast.literal_eval(key)
        except ValueError:
            value = ast.dump(key)  # such as zi, or 6 * 3600
        if value in seen:
            return key
        seen.add(value)
    return None


def _hooks_among(statements: list[ast.stmt]) -> list[ast.FunctionDef]:
    functions = [each for each in statements if isinstance(each, ast.FunctionDef)]
    return [function for function in functions if function.name in CASE_HOOKS]


def _lost_hooks(case: ast.ClassDef) -> Iterator[tuple[int, str]]:
    """Yield the line and the problem of each hook that the class would not have."""
    seen = set[str]()
    for hook in _hooks_among(case.body):
        if hook.name in seen:
            yield hook.lineno, f"{hook.name} is defined twice, and Python keeps only the last"
        seen.add(hook.name)
        for inner in _hooks_among(hook.body):
            names = (node.id for node in ast.walk(hook) if isinstance(node, ast.Name))
            if inner.name not in names:
                yield inner.lineno, f"{inner.name} would never run: it is indented in {hook.name}"


@lru_cache(maxsize=64)
def _scan(source: str) -> tuple[list[_Slip], list[str]]:
    """Return the slips in a file's text, and the modules that it imports."""
    try:
        statements = ast.parse(source).body
    except SyntaxError:  # a notebook's cell need not be plain Python
        return [], []
    slips, modules = [], []
    for statement in statements:
        owner = getattr(statement, "name", None)
        for node in ast.walk(statement):
            if isinstance(node, ast.Dict) and (key := _repeated_key(node)):
                # Outside the case, a table of words is some other business of the user's script.
                if owner or not str(getattr(key, "value", "")).isidentifier():
                    text = ast.unparse(key)
                    problem = (
                        f"the key {text} is in this table twice, and Python keeps only the last."
                        f" For a jump or a step, write {text}: dephy.Jump(before, after)"
                    )
                    slips.append(_Slip(key.lineno, problem, owner))
            elif isinstance(node, ast.ClassDef):
                slips += [_Slip(line, problem, owner) for line, problem in _lost_hooks(node)]
            elif isinstance(node, ast.Import):
                modules += [alias.name for alias in node.names]
            elif isinstance(node, ast.ImportFrom) and node.module:
                modules.append(node.module)
    return slips, modules


def _slips_in(filename: str, follow: bool = True) -> Iterator[tuple[str, _Slip]]:
    """Yield those of a file, and of the modules that it imports from its own folder."""
    linecache.checkcache(filename)
    slips, modules = _scan("".join(linecache.getlines(filename)))
    yield from ((filename, each) for each in slips)
    for module in modules if follow else ():
        neighbour = Path(filename).parent / f"{module.rpartition('.')[2]}.py"
        if neighbour.is_file():
            yield from _slips_in(str(neighbour), follow=False)


def refuse_source_slips(case: type[Case]) -> None:
    """Raise for the first slip in a case's classes, its helpers or their modules."""
    classes = [each for each in case.__mro__ if each not in (Case, object)]
    members = [function_of(member) for each in classes for member in vars(each).values()]
    functions = [member for member in members if inspect.isfunction(member)]
    files = [function.__code__.co_filename for function in functions]
    files += [getattr(sys.modules.get(each.__module__), "__file__", None) or "" for each in classes]
    names = {each.__qualname__.split(".")[0] for each in [*classes, *functions]}  # type: ignore[attr-defined]
    names.update(name for function in functions for name in function.__code__.co_names)
    for file in filter(None, dict.fromkeys(files)):
        for filename, slip in _slips_in(file):
            if slip.owner is None or slip.owner in names:
                raise DephyError(f"{case.name}: {filename}, line {slip.line}: {slip.problem}")
