"""What a module gives to dephy: its hooks and its cases."""

import inspect
from typing import Any

from dephy_core import hooks
from dephy_core.case import CASE_HOOKS, Case
from dephy_core.errors import DephyError
from dephy_core.hookspecs import PLUGIN_HOOKS, PluginHooks


def is_case(member: object) -> bool:
    return isinstance(member, type) and issubclass(member, Case) and bool(vars(member).get("name"))


def hooks_in(plugin: object) -> dict[str, Any]:
    """Return a plugin's hooks by name; raise if it has one that would never run."""
    if isinstance(plugin, type) and issubclass(plugin, Case):
        return {}
    if inspect.ismodule(plugin):
        home, everything = plugin.__name__, list(vars(plugin).items())
    else:
        home, everything = plugin.__module__, inspect.getmembers_static(plugin)
    members = {}
    for name, member in everything:
        options, hook = hooks.options_of(member), hooks.hook_of(name, member)
        function = hooks.function_of(member)
        origin = str(function.__module__) if inspect.isfunction(function) else ""
        if not options and origin.split(".")[0] != home.split(".")[0]:
            continue  # such as dephy.list_cases, which a plugin may well import
        if hook not in PLUGIN_HOOKS and (options or hooks.near_hook(hook, CASE_HOOKS)):
            if options.get("optionalhook") or hooks.is_used(name, [member]):
                continue  # a later release's hook, or a function that a case is given
            if hooks.near_hook(hook, CASE_HOOKS):
                raise DephyError(f"{name} is a hook of a case: indent it into the case's class")
        if hooks.is_wrapper(member):
            raise DephyError(f"{name} cannot be a wrapper: no plugin may alter another's answer")
        members[name] = member
    functions = {}
    for name, member in hooks.marked_hooks(members, PLUGIN_HOOKS, "", members.values()):
        functions[name] = getattr(plugin, name)
        spec = getattr(PluginHooks, hooks.hook_of(name, member))
        hooks.require_known_arguments(name, functions[name], spec)
    return functions


def cases_defined_by(plugin: object, functions: dict[str, Any]) -> list[type[Case]]:
    """Return the named cases that a module defines or lists, leaving out those it imports."""
    if isinstance(plugin, type) and issubclass(plugin, Case):
        return [plugin]
    module = getattr(plugin, "__name__", "")
    members = vars(plugin).values()
    found = [member for member in members if is_case(member) and member.__module__ == module]
    for name, function in functions.items():
        for case in function() if hooks.hook_of(name, function) == "list_cases" else ():
            if not is_case(case):
                raise DephyError(f"list_cases must give named Case classes, not {case!r}")
            found.append(case)
    return list(dict.fromkeys(found))
