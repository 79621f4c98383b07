"""The installed plugins, their cases, and their failures."""

import sys
import threading
from collections.abc import Callable
from contextlib import redirect_stdout
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import Any, NamedTuple

import pluggy

from dephy_core import hooks
from dephy_core.case import Case
from dephy_core.errors import DephyError, explain, suggest
from dephy_core.hookspecs import PluginHooks
from dephy_core.registry.members import cases_defined_by, hooks_in

FAMILIES_GROUP = f"{hooks.PROJECT}.families"


class PluginFailure(NamedTuple):
    """A plugin that could not be used, and why. The others go on."""

    plugin: str
    cause: str

    def __str__(self) -> str:
        return f"the plugin {self.plugin} failed: {self.cause}"


class Registry:
    """The plugins of the entry-point group "dephy".

    A plugin that is also listed in "dephy.families", under the families of cases that it gives, is
    imported only when they are needed. So a build does not get slower as the library grows.
    """

    def __init__(self) -> None:
        self.entries: dict[str, EntryPoint] = {}
        """Each entry point, by the label that messages give it."""
        self._failures: list[PluginFailure] = []
        self._manager = pluggy.PluginManager(hooks.PROJECT)
        self._manager.add_hookspecs(PluginHooks)
        self._owners: dict[tuple[str, Callable[..., Any]], str] = {}
        self._cases: dict[str, list[tuple[str, type[Case]]]] = {}
        self._waiting: dict[str, set[str]] = {}
        """The families of each plugin that is not imported yet, by its label."""
        self._loading = threading.RLock()  # a plugin may itself ask for a case, to derive from it

        installed, families = entry_points(), dict[str, set[str]]()
        for entry in installed.select(group=FAMILIES_GROUP):
            families.setdefault(entry.value, set()).add(entry.name.upper())
        for entry in installed.select(group=hooks.PROJECT):
            label = f"{entry.name} ({entry.value})"
            self.entries[label] = entry
            if entry.value in families:
                self._waiting[label] = families[entry.value]
            else:
                self._load(label)

    def _load(self, label: str, families: set[str] | None = None) -> None:
        """Import and register a plugin, or else note why it fails."""
        try:
            with redirect_stdout(sys.stderr):  # what it prints must not get into --json
                plugin = self.entries[label].load()
                functions = hooks_in(plugin)
                cases = cases_defined_by(plugin, functions)
            if families is not None:
                _require_only_cases_of(families, functions, cases)
            self._add(label, functions, cases)
        except (Exception, SystemExit) as error:
            self.note(PluginFailure(label, explain(error)))

    def _load_waiting(self, family: str | None = None) -> None:
        """Load the plugins that give this family of cases, or all of them."""
        with self._loading:
            for label in list(self._waiting):
                if label in self._waiting and (family is None or family in self._waiting[label]):
                    families = self._waiting.pop(label)
                    try:
                        self._load(label, families)
                    except KeyboardInterrupt:  # a notebook goes on, and may ask again
                        self._waiting[label] = families
                        raise

    def _add(self, label: str, functions: dict[str, Any], cases: list[type[Case]]) -> None:
        for name, function in functions.items():
            key = (hooks.hook_of(name, function), function)
            if key not in self._owners:  # two entry points may lead to one function
                self._owners[key] = label
                runner = self._isolated(label, *key)
                hooks.register(self._manager, name, function, runner, hooks.options_of(function))
        for case in cases:
            claims = self._cases.setdefault(case.name.upper(), [])
            if all(case is not known for _, known in claims):
                claims.append((label, case))
                if len(claims) > 1:
                    self.note(PluginFailure(label, _conflict(claims)))

    def _isolated(self, label: str, hook: str, function: Callable[..., Any]) -> Callable[..., Any]:
        """Return a hook that gives its plugin's label with its answer, and notes its failure."""

        def run(*arguments: Any, **keywords: Any) -> tuple[str, list[Any]] | None:
            try:
                return label, list(function(*arguments, **keywords) or ())
            except (Exception, SystemExit) as error:
                self.note(PluginFailure(label, f"in {hook}: {explain(error)}"))
                return None

        return run

    def note(self, failure: PluginFailure) -> None:
        """Remember a failure, once."""
        if failure not in self._failures:
            self._failures.append(failure)

    @property
    def failures(self) -> list[PluginFailure]:
        """Every plugin that cannot be used, in whole or in part."""
        self._load_waiting()
        return self._failures

    def cases_of(self, label: str) -> list[str]:
        """Return the names of the cases that one plugin gives."""
        self._load_waiting()
        claims = (claim for claims in self._cases.values() for claim in claims)
        return [case.name for owner, case in claims if owner == label]

    def implementing(self, hook: str) -> list[str]:
        """Return the plugins that have this hook."""
        return [label for (name, _), label in self._owners.items() if name == hook]

    def call_each(self, hook: str, **arguments: Any) -> list[tuple[str, list[Any]]]:
        """Call a hook, and return each plugin's label and answer. One that fails is left out."""
        return getattr(self._manager.hook, hook)(**arguments)

    def install_hint(self, name: str) -> str:
        """Return what the plugins know on how to install an unknown name, or else nothing."""
        answers = self.call_each("install_hints", name=name.strip())
        return "\n".join(str(hint) for _, hints in answers for hint in hints)

    def unknown(self, problem: str, name: str, suggestion: str) -> DephyError:
        """Return the error on a name that no plugin gives, with the plugins that failed to load."""
        hint = self.install_hint(name)
        lines = [problem if hint else f"{problem} {suggestion}"]
        lines += [f"Note that {failure}." for failure in self.failures]
        return DephyError("\n".join(filter(None, [*lines, hint])))

    @property
    def cases(self) -> list[type[Case]]:
        """The cases by name, without any that two plugins claim."""
        self._load_waiting()
        return [claims[0][1] for _, claims in sorted(self._cases.items()) if len(claims) == 1]

    def case(self, name: str) -> type[Case]:
        """Return a case by its name in any letter case; BOMEX means BOMEX/REF."""
        key = name.strip().strip("/").upper()
        self._load_waiting(key.split("/")[0])
        claims = self._cases.get(key) or self._cases.get(f"{key}/REF")
        if claims and len(claims) > 1:
            raise DephyError(_conflict(claims))
        if claims:
            return claims[0][1]
        names = [case.name for case in self.cases]
        family = [each for each in names if each.upper().startswith(f"{key}/")]
        if len(family) == 1:
            return self.case(family[0])
        if family:
            more = f" and {len(family) - 8} more" if len(family) > 8 else ""
            raise DephyError(
                f"{name} has no REF subcase, so name a subcase: {', '.join(family[:8])}{more}"
            )
        families = {each.split("/")[0] for each in names}
        hint = suggest(key, names if "/" in key else families)
        hint = hint if hint.startswith("Did") else "See dephy list-cases."
        if key.split("/")[0] in map(str.upper, families):  # its package is installed
            failed = "".join(f"\nNote that {failure}." for failure in self.failures)
            raise DephyError(f"unknown case {name!r}. {hint}{failed}")
        raise self.unknown(f"unknown case {name!r}.", name, hint)


def _require_only_cases_of(
    families: set[str], functions: dict[str, Any], cases: list[type[Case]]
) -> None:
    """Raise if a plugin gives something that would be missed for as long as it is not imported."""
    table = f'[project.entry-points."{FAMILIES_GROUP}"]'
    for name, function in functions.items():
        if hooks.hook_of(name, function) != "list_cases":
            raise DephyError(
                f"it has the hook {name}, but a module in {table} may give only cases. Take it out"
                " of that table in its pyproject.toml, and install it again"
            )
    for case in cases:
        family = case.name.upper().split("/")[0]
        if family not in families:
            raise DephyError(
                f"it gives {case.name}, but {table} does not list it under {family}. Add that line"
                " to its pyproject.toml, and install it again"
            )


def _conflict(claims: list[tuple[str, type[Case]]]) -> str:
    plugins = " and ".join(label for label, _ in claims)
    return f"the case {claims[0][1].name} is claimed by {plugins}; uninstall or rename one"


@cache
def registry() -> Registry:
    """Return the registry of this process."""
    return Registry()
