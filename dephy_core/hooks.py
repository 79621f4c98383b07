"""Find the hooks that a class or a module implements, and refuse those that would never run."""

import ast
import inspect
import linecache
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from difflib import get_close_matches
from functools import cache
from types import MethodType, ModuleType
from typing import Any

import pluggy

from dephy_core.errors import DephyError, suggest

PROJECT = "dephy"
"""The name of the pluggy project and of the entry-point group."""

# Typed loosely, so that a variant's hook may take other arguments than its parent's.
hookimpl: Callable[..., Any] = pluggy.HookimplMarker(PROJECT)
"""The decorator that marks a method of a case, or a function of a plugin, as a hook."""

_METHODS = (staticmethod, classmethod, MethodType)
_MARK = f"{PROJECT}_impl"  # the attribute that pluggy sets
_NEAR_MISS = 0.82  # difflib's ratio: "extrapolation" is a near miss, and "check_files" is not


def function_of(member: Any) -> Any:
    """Return the function inside a method, a staticmethod or a classmethod."""
    return member.__func__ if isinstance(member, _METHODS) else member


def options_of(member: object) -> dict[str, Any]:
    """Return the options that `@hookimpl` gave to a member, or {} if it is not marked."""
    function = function_of(member)
    if not callable(function):
        return {}
    marks = getattr(function, "__dict__", {}).get(_MARK)
    if member is not function:  # the mark may be above @staticmethod, or under it
        marks = getattr(member, "__dict__", {}).get(_MARK) or marks
    return marks if isinstance(marks, dict) else {}


def is_wrapper(member: object) -> bool:
    """Return whether a hook is marked as a wrapper, in pluggy's new or old style."""
    return any(options_of(member).get(style) for style in ("wrapper", "hookwrapper"))


def hook_of(name: str, member: object) -> str:
    """Return the hook that a member stands for: its `specname`, or else its own name."""
    return options_of(member).get("specname") or name


def is_used(name: str, functions: Iterable[Any]) -> bool:
    """Return whether these functions, or the files that they are in, make use of a name."""
    codes = [each.__code__ for each in map(function_of, functions) if inspect.isfunction(each)]
    nodes: list[ast.AST] = []
    for file in {code.co_filename for code in codes}:
        linecache.checkcache(file)
        try:
            nodes += ast.walk(ast.parse("".join(linecache.getlines(file))))
        except SyntaxError:  # a notebook's cell need not be plain Python
            continue
    used = {each for code in codes for each in code.co_names}
    for node in nodes:
        if isinstance(node, ast.Name | ast.Attribute):
            used.add(node.id if isinstance(node, ast.Name) else node.attr)
        elif isinstance(node, ast.FunctionDef):
            if any(isinstance(each, ast.Call) for each in node.decorator_list):
                used.add(node.name)  # handed to something, as by @app.command()
    return name in used


@cache
def near_hook(name: str, hooks: tuple[str, ...]) -> str | None:
    """Return the hook whose name this is, or nearly is. A leading underscore means none."""
    if name.startswith("_"):
        return None
    near = get_close_matches(name.lower(), hooks, n=1, cutoff=_NEAR_MISS)
    return near[0] if near else None


def marked_hooks(
    members: Mapping[str, Any], hooks: tuple[str, ...], prefix: str, neighbours: Collection[Any]
) -> Iterator[tuple[str, Any]]:
    """Yield the name and member of each hook; raise for a slip that would silently lose one.

    `prefix` goes before names in messages. An unmarked function that is named like a hook passes
    for a helper if one of the functions in `neighbours` uses it.
    """
    for name, member in members.items():
        hook, function, is_marked = hook_of(name, member), function_of(member), options_of(member)
        is_function = inspect.isfunction(function)
        if is_marked and hook not in hooks:
            raise DephyError(f"{prefix}{hook} is no hook here. {suggest(hook, hooks)}")
        if is_marked and (not is_function or inspect.iscoroutinefunction(function)):
            raise DephyError(f"{prefix}{name} must be a plain function, not {function!r:.40}")
        if is_marked:
            yield name, member
        elif is_function and (near := near_hook(name, hooks)) and not is_used(name, neighbours):
            rename = "" if near == name else f"name it {near} and "
            raise DephyError(
                f"{prefix}{name} would never run: {rename}put @dephy.hookimpl above it."
                " If it is no hook, start its name with _"
            )


def require_known_arguments(where: str, function: Any, spec: Any) -> None:
    """Raise if `function` needs an argument that the hook's specification does not have."""
    known = list(inspect.signature(spec).parameters)[1:]
    for each in inspect.signature(function).parameters.values():
        if each.default is each.empty and each.name not in known:
            takes = f"its arguments go by name: {', '.join(known)}" if known else "it takes none"
            raise DephyError(f"{where} has an argument {each.name}, but {takes}")


def register(
    manager: pluggy.PluginManager, name: str, function: Any, runner: Any, options: Mapping[str, Any]
) -> None:
    """Have pluggy call `runner` in place of the hook `function`, with the same arguments."""
    runner.__wrapped__ = function  # where pluggy reads the arguments' names
    plugin = ModuleType(f"{name}#{len(manager.get_plugins())}")
    setattr(plugin, name, hookimpl(runner, **options))
    vars(plugin)["__dir__"] = lambda: [name]  # or pluggy examines each attribute of a module
    manager.register(plugin)
