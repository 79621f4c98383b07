"""The `dephy` command: its assembly, and how errors end it."""

import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer
from typer.core import TyperGroup
from typer.models import CommandInfo

from dephy_core.cli.output import allow_any_encoding, say, warn
from dephy_core.errors import DephyError, DephyWarning, explain
from dephy_core.io.atomic import clean_up_on_termination

_COMMAND_MODULES = (
    "cases",
    "files",
    "formats",
    "pictures",
    "results",
    "verify",
    "comparing",
    "authoring",
)
"""The modules of this package that add commands, in the order of --help."""


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        say(f"dephy {version('dephy')}")
        raise typer.Exit


def _options(
    debug: Annotated[bool, typer.Option("--debug", help="Show the traceback of an error.")] = False,
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Show the version.")
    ] = False,
) -> None:
    """Standard cases for single-column and large-eddy models: define once, check, export.

    Exit status: 0 fine, 1 findings or differences, 2 the command could not do its job.
    """


def _keep_summaries_whole(group: Any) -> None:
    """Have --help wrap the summary of each command, which it would otherwise cut."""
    for command in getattr(group, "commands", {}).values():
        first_paragraph = (command.help or "").split("\n\n")[0]
        command.short_help = command.short_help or " ".join(first_paragraph.split())
        _keep_summaries_whole(command)


class _Commands(TyperGroup):
    """The commands. An unknown one may belong to a package that is not installed."""

    def __init__(self, **settings: Any) -> None:
        super().__init__(**settings)
        _keep_summaries_whole(self)

    def resolve_command(self, ctx: Any, args: list[str]) -> Any:
        if args and args[0] not in self.commands and not ctx.resilient_parsing:
            from dephy_core.registry import registry

            if registry().install_hint(args[0]) or registry().failures:
                raise registry().unknown(f"unknown command {args[0]!r}.", args[0], "See dephy -h.")
        return super().resolve_command(ctx, args)


def _called(app: typer.Typer, name: str | None) -> list[CommandInfo]:
    """Return the commands that have this name so far."""
    return [
        each
        for each in app.registered_commands
        if (each.name or getattr(each.callback, "__name__", "").replace("_", "-")) == name
    ]


def make_app(wanted: str | None = None) -> typer.Typer:
    """Return the application, with the commands of every plugin.

    If the `wanted` command exists, the others are left out: each takes a millisecond to prepare.
    """
    from dephy_core.registry import registry

    app = typer.Typer(
        no_args_is_help=True,
        cls=_Commands,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    app.callback()(_options)
    for module in _COMMAND_MODULES:
        if not _called(app, wanted):
            import_module(f"dephy_core.cli.{module}").add_commands(app)
    registry().call_each("add_commands", app=app)
    commands = _called(app, wanted)
    groups = [each for each in app.registered_groups if wanted and each.name == wanted]
    if commands or groups:
        app.registered_commands, app.registered_groups = commands, groups
    return app


def _show_warning(message: Warning | str, category: type[Warning], *details: Any) -> None:
    warn(message if issubclass(category, DephyWarning) else f"{category.__name__}: {message}")


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    """Run the command line."""
    words = list(sys.argv[1:] if arguments is None else arguments)
    debug = "--debug" in words
    if arguments is None:  # the process is ours
        clean_up_on_termination()
    allow_any_encoding()
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("always", DephyWarning)
            warnings.showwarning = _show_warning  # type: ignore[assignment]
            words = [word for word in words if word != "--debug"]
            app = make_app(words[0] if words else None)
            app(words, prog_name="dephy", obj=debug)
    except KeyboardInterrupt:
        sys.exit(130)
    except Exception as error:
        if debug:
            sys.excepthook(type(error), error, error.__traceback__)
        hint = (
            ""
            if debug or isinstance(error, DephyError)
            else "\nThis error was not foreseen. --debug shows where it arose."
        )
        say(explain(error) + hint, label="error", err=True)
        sys.exit(2)
    sys.exit(0)
