"""The commands under `dephy gabls4`."""

from __future__ import annotations  # so that other commands do not wait for these options

import textwrap
from pathlib import Path
from typing import Annotated

import typer

import dephy
import dephy_case_gabls4 as gabls4

Folder = Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Where to write.")]
Scheduler = Annotated[
    str | None,
    typer.Option(
        metavar="ADDRESS", help="Process the 3-D fields on this dask.distributed cluster."
    ),
]


def submit(
    outputs: Annotated[
        list[Path], typer.Argument(metavar="OUTPUT...", help="The run's files, or its folder.")
    ],
    model_map: Annotated[
        str,
        typer.Option(
            metavar="NAME|FILE.toml",
            help="How to read the output: dales, microhh, or your own map.",
        ),
    ],
    institute: Annotated[str, typer.Option(help="Your institute, in at most 2 characters.")],
    model: Annotated[str, typer.Option(help="Your model, in at most 7 characters.")],
    experiment: Annotated[
        str, typer.Option(help="A name for the run, such as exp1, in at most 4 characters.")
    ],
    stage: Annotated[str, typer.Option(help="stage2, stage3, or stage3-short for the night run.")],
    version: Annotated[
        str, typer.Option(help="The version of the submission: v01, v02 and so on.")
    ],
    output: Folder,
    settings: Annotated[
        list[str] | None,
        typer.Option(
            "--set",
            metavar="KEY=VALUE",
            help="A value that the output lacks, such as cu, cv, z0m, z0h or ugeo. Or a"
            " description, such as contact or advection.",
        ),
    ] = None,
    skip: Annotated[
        list[str] | None,
        typer.Option(metavar="KIND", help="Leave out time, meanprofile, instprofile or 3D."),
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Convert a model's own output to the files of a submission."""
    from dephy.toolkit import parse_settings, say

    made = gabls4.submit(
        outputs,
        output,
        model_map=model_map,
        institute=institute,
        model=model,
        experiment=experiment,
        stage=stage,
        version=version,
        settings=parse_settings(settings),
        skip=skip or (),
        scheduler=scheduler,
    )
    for path in made.paths:
        say(path)
    for action in dict.fromkeys(note.action for note in made.notes):
        say(f"\n{action.capitalize()}:")
        for note in (note for note in made.notes if note.action == action):
            say(textwrap.fill(str(note), 100, initial_indent="  ", subsequent_indent="      "))


def check(
    paths: Annotated[
        list[Path], typer.Argument(metavar="PATH...", help="Files, or folders of submissions.")
    ],
    strict: Annotated[bool, typer.Option("--strict", help="Make notes errors.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    scheduler: Scheduler = None,
) -> None:
    """Find what the organisers would have to repair in a submission."""
    from dephy.toolkit import show_reports

    reports = gabls4.check(*paths, strict=strict, scheduler=scheduler)
    show_reports(reports, as_json=as_json, noun="report")


def compare(
    paths: Annotated[
        list[Path], typer.Argument(metavar="DIR...", help="Folders, or files, of submissions.")
    ],
    output: Folder,
    day: Annotated[
        float,
        typer.Option(
            metavar="HOUR", help="The start, in UTC, of the hour that stands for the day."
        ),
    ] = 5,
    night: Annotated[
        float,
        typer.Option(
            metavar="HOUR", help="The start, in UTC, of the hour that stands for the night."
        ),
    ] = 17,
) -> None:
    """Make the intercomparison page of any number of submissions, with a CSV table."""
    from dephy.toolkit import say

    made = gabls4.compare(*paths, folder=output, day=day, night=night)
    say(made.page)
    say(made.table)


def template(
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", metavar="FILE.toml", help="Printed, by default."),
    ] = None,
    like: Annotated[
        str | None, typer.Option(metavar="NAME", help="Copy the map dales or microhh.")
    ] = None,
) -> None:
    """Write a commented model map to fill in."""
    from dephy.toolkit import say

    text = gabls4.template(output, like=like)
    say(text.rstrip() if output is None else output)


@dephy.hookimpl
def add_commands(app: typer.Typer) -> None:
    """Add `dephy gabls4`."""
    group = typer.Typer(no_args_is_help=True, help="Write, check and compare GABLS4 LES results.")
    for command in (submit, check, compare, template):
        group.command()(command)
    app.add_typer(group, name="gabls4")
