"""The commands that find, describe and build cases."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from dephy_core.case import Case
from dephy_core.cli import completion, options
from dephy_core.cli.output import print_json, print_table, say, show_outcomes, warn
from dephy_core.errors import DephyError
from dephy_core.registry import registry

if TYPE_CHECKING:
    from dephy_core.workflows.batch import Outcome

Cases = Annotated[
    list[str] | None,
    typer.Argument(
        metavar="CASE...",
        help="Case names, or .py files of cases.",
        autocompletion=completion.cases,
    ),
]


def chosen(names: list[str] | None, everything: bool) -> list[str | type[Case]]:
    """Return the sources that were named, with every installed case for --all."""
    if not names and not everything:
        raise DephyError("no case is given. Name a case (see dephy list-cases), or say --all.")
    if not everything:
        return list(names or ())
    from dephy_core.workflows import plugins

    return [*(names or ()), *plugins.list_cases()]


def broken_plugins(everything: bool) -> list["Outcome"]:
    """Return a failure for each broken plugin under --all, which would have run its cases."""
    from dephy_core.workflows.batch import Outcome

    failures = registry().failures if everything else []
    return [Outcome(each.plugin, failure=str(each)) for each in failures]


def list_cases(
    word: Annotated[
        list[str] | None, typer.Argument(help="Part of a name, regime or description.")
    ] = None,
    as_json: options.Json = False,
) -> None:
    """List the installed cases, a line each.

    Long descriptions are cut. dephy info and --json give them whole, with references and caveats.
    """
    from dephy_core.workflows import plugins

    cases = plugins.list_cases(" ".join(word or ()))
    for failure in registry().failures:
        warn(failure)
    if as_json:
        print_json([_for_json(case) for case in cases])
    elif cases:
        from dephy_core.cli.case_list import print_cases

        print_cases(cases)
    elif word:
        say(f"no case matches {' '.join(word)!r}", err=True)
        if hint := registry().install_hint(word[0]):
            say(hint, label="note", err=True)
    else:
        say("no case is installed", err=True)


def _for_json(case: type[Case]) -> dict[str, object]:
    keys = ("name", "regime", "description", "reference", "author")
    serious = [{"text": c.text, "alternative": c.alternative} for c in case.caveats if c.serious]
    texts = {key: getattr(case, key) for key in keys}
    return texts | {"download": bool(case.data), "serious_caveats": serious}


def info(source: options.Source, as_json: options.Json = False) -> None:
    """Say what a case or a driver file prescribes."""
    from dephy_core.report.summary import COLUMNS
    from dephy_core.workflows import inspecting

    summary = inspecting.info(source)
    if as_json:
        facts: dict[str, str] = {}
        for label, text in summary.facts:  # a label such as Caveat may come several times
            facts[label] = f"{facts[label]}\n{text}" if label in facts else text
        variables = [dict(zip(COLUMNS, row, strict=True)) for row in summary.variables]
        print_json({"name": summary.name, "facts": facts, "variables": variables})
        return
    say(summary.name)
    print_table(("", ""), summary.facts)
    if summary.variables:
        say()
        print_table(COLUMNS, summary.variables)


def build(
    context: typer.Context,
    cases: Cases = None,
    output: options.Folder = Path("."),
    everything: options.All = False,
    jobs: options.Jobs = None,
    levels: options.Levels = None,
    times: options.Times = None,
) -> None:
    """Write the DEF and SCM drivers of cases.

    They go in DIR/CASE/SUBCASE, with a README of the choices made.
    """
    from dephy_core.workflows import batch, building, sources

    wanted = chosen(cases, everything)
    if context.obj:  # --debug: let the first error through
        for case in (case for source in wanted for case in sources.cases_in(source)):
            say(building.build(case, levels=levels, times=times).write(output)[1])
        return
    outcomes = batch.build_many(wanted, output, jobs=jobs, levels=levels, times=times)
    show_outcomes(outcomes + broken_plugins(everything), "built")


def fetch(cases: Cases = None, everything: options.All = False) -> None:
    """Download the source data of cases, for use offline."""
    from dephy_core.workflows import batch

    outcomes = batch.fetch(chosen(cases, everything))
    if not outcomes:
        say("these cases need no source data", label="note", err=True)
    show_outcomes(outcomes, "files ready")


def add_commands(app: typer.Typer) -> None:
    """Add these commands."""
    for command in (list_cases, info, build, fetch):
        app.command()(command)
