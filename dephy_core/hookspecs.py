"""Every hook: the plugin author's contract.

Mark an implementation with `@dephy.hookimpl`. It may leave out arguments that it does not use, and
hooks may gain arguments in later releases.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any

import pluggy

if TYPE_CHECKING:
    import typer

    from dephy_core.build.attributes import Attributes
    from dephy_core.build.extrapolation import Extrapolation
    from dephy_core.build.forcing import Forcing
    from dephy_core.build.initial import Initial
    from dephy_core.case import Case
    from dephy_core.check.findings import Rule
    from dephy_core.exchange.exporter import Exporter
    from dephy_core.exchange.importer import Importer

PROJECT = "dephy"
"""The name of the pluggy project and of the entry-point group."""

hookspec = pluggy.HookspecMarker(PROJECT)
# Typed loosely, so that a variant's hook may take other arguments than its parent's.
hookimpl: Callable[..., Any] = pluggy.HookimplMarker(PROJECT)


class CaseHooks:
    """The methods of a Case, in the order in which they are called.

    For a variant, each runs first as its parents define it, then as the variant does.
    """

    @hookspec
    def set_attributes(self, attributes: Attributes) -> None:
        """Give the dates, the place and the surface type."""

    @hookspec
    def define_initial(self, initial: Initial) -> None:
        """Give the initial state."""

    @hookspec
    def define_forcing(self, forcing: Forcing, initial: Initial) -> None:
        """Give the forcings. `initial["ua"]` and the like can serve as their values."""

    @hookspec
    def extrapolate(self, scm: Extrapolation) -> None:
        """Choose the SCM file's grids and extend the profiles to fill them. Optional."""


class PluginHooks:
    """The functions of a module that an entry point of the group "dephy" names. All optional."""

    @hookspec
    def list_cases(self) -> Iterable[type[Case]]:  # type: ignore[empty-body]
        """Return cases that are made in a loop. The module's named classes need no listing."""

    @hookspec
    def list_exporters(self) -> Iterable[type[Exporter]]:  # type: ignore[empty-body]
        """Return the classes that `dephy export` is to offer."""

    @hookspec
    def list_importers(self) -> Iterable[type[Importer]]:  # type: ignore[empty-body]
        """Return the classes that read other formats, for `dephy import` and as a SOURCE."""

    @hookspec
    def check_rules(self) -> Iterable[Rule]:  # type: ignore[empty-body]
        """Return rules to add to `dephy check`, and to the checks of every build."""

    @hookspec
    def add_commands(self, app: typer.Typer) -> None:
        """Add commands to `dephy`. Import what is slow inside them: this runs on every start."""


CASE_HOOKS = ("set_attributes", "define_initial", "define_forcing", "extrapolate")
