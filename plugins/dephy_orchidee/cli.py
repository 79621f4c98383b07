"""The `dephy orchidee` commands."""

from __future__ import annotations  # so that other commands do not wait for these options

from pathlib import Path
from typing import Annotated, Any

import typer

import dephy
import dephy_orchidee


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that a command was given, for the function of the same name."""
    return {name: value for name, value in arguments.items() if value is not None}


Files = Annotated[list[Path], typer.Argument(metavar="FILE...", help="The files of one forcing.")]
OneFile = Annotated[Path, typer.Argument(metavar="FILE", help="A forcing file.")]
Output = Annotated[Path, _option("OUT.nc", "The file to write.", "--output", "-o")]
Scheduler = Annotated[str | None, _option("ADDRESS", "Compute on this dask.distributed cluster.")]
Chunk = Annotated[
    int | None,
    _option("RECORDS", "How many records to process at once; a few MB of them by default."),
]
IndexBase = Annotated[
    int | None, _option("0|1", "Whether the gather index of the input counts from 0 or from 1.")
]
Lat = Annotated[float | None, _option("DEGREES", "The latitude, north.")]
Lon = Annotated[float | None, _option("DEGREES", "The longitude, east.")]


def check(
    paths: Files,
    each: Annotated[
        bool, typer.Option("--each", help="Check each file alone, not as a part of one forcing.")
    ] = False,
    strict: Annotated[bool, typer.Option("--strict", help="Make notes errors.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON alone.")] = False,
    scheduler: Scheduler = None,
    chunk: Chunk = None,
) -> None:
    """Find what ORCHIDEE would misread, and any shift from the sun."""
    reports = dephy_orchidee.check(
        paths, each=each, strict=strict, scheduler=scheduler, chunk=chunk
    )
    dephy.toolkit.show_reports(reports, as_json=as_json)


def _pairs(option: str, pairs: list[str] | None) -> dict[str, str]:
    try:
        return dephy.toolkit.parse_settings(pairs)
    except dephy.DephyError as error:
        raise dephy.DephyError(str(error).replace("--set", option, 1)) from None


def convert(
    paths: Files,
    output: Output,
    mapping: Annotated[
        list[str] | None,
        _option("NAME=COLUMN[:UNIT]", "Where a variable is, as in Tair=TA:degC.", "--map"),
    ] = None,
    utc_offset: Annotated[
        float | None, _option("HOURS", "The input's times are this far ahead of UTC.")
    ] = None,
    position: Annotated[
        str | None,
        _option("start|centre|end", "Where the time stamp of a mean stands in its interval."),
    ] = None,
    scalars: Annotated[
        str | None,
        _option(
            "instantaneous|mean",
            "Whether temperature, humidity, pressure and wind are instants or means.",
        ),
    ] = None,
    accumulation: Annotated[
        list[str] | None,
        _option("NAME=HOW", "How a flux is summed: none, running, last-hour, or daily from HH:MM."),
    ] = None,
    lat: Lat = None,
    lon: Lon = None,
    height: Annotated[
        float | None, _option("METRES", "The height of the measurements above the ground.")
    ] = None,
    wind_height: Annotated[
        float | None, _option("METRES", "The height of the wind, if it differs.")
    ] = None,
    snow_threshold: Annotated[
        float, _option("KELVIN", "Precipitation is snow below this temperature; 273.15 by default.")
    ] = 273.15,
    fill_gaps: Annotated[int, _option("N", "Fill gaps of up to N records, and say so.")] = 0,
    point: Annotated[int | None, _option("N", "Take only this land point. The first is 1.")] = None,
    index_base: IndexBase = None,
    per_year: Annotated[bool, typer.Option("--per-year", help="Write OUT_YEAR.nc files.")] = False,
    missing: Annotated[
        list[str] | None, _option("TEXT", "Another text that means a missing value in a table.")
    ] = None,
    decimal: Annotated[
        str | None, _option(".|,", "The decimal mark of a table, if it is ambiguous.")
    ] = None,
    dayfirst: Annotated[
        bool | None,
        typer.Option("--day-first/--month-first", help="How to read a date such as 01/02/2005."),
    ] = None,
    scheduler: Scheduler = None,
    chunk: Chunk = None,
) -> None:
    """Make a forcing from FLUXNET, ERA5, SURFEX, logger or CSV files, and print its totals."""
    options = _given(locals())
    options["mapping"] = _pairs("--map", mapping)
    options["accumulation"] = _pairs("--accumulation", accumulation)
    for path in dephy_orchidee.convert(**options):
        dephy.toolkit.say(path)


def interpolate(
    paths: Files,
    output: Output,
    step: Annotated[float, _option("SECONDS", "The model's time step, DT_SECHIBA.")],
    driver: Annotated[
        str, _option("new|old", "new is orchideedriver (the default), and old is dim2_driver.")
    ] = "new",
    start: Annotated[str | None, _option("DATE", "When the run starts, in UTC.")] = None,
    end: Annotated[str | None, _option("DATE", "When it ends.")] = None,
    spread: Annotated[
        float | None, _option("SECONDS", "How long a record's precipitation lasts.")
    ] = None,
    lwdown_cons: Annotated[
        bool,
        typer.Option(
            "--lwdown-cons", help="Hold LWdown constant over each record, as LWDOWN_CONS does."
        ),
    ] = False,
    scheduler: Scheduler = None,
    chunk: Chunk = None,
) -> None:
    """Write what the model will see at each of its steps."""
    dephy.toolkit.say(dephy_orchidee.interpolate(**_given(locals())))


def gather(path: OneFile, output: Output, scheduler: Scheduler = None, chunk: Chunk = None) -> None:
    """Keep only the land points of a grid."""
    dephy.toolkit.say(dephy_orchidee.gather(**_given(locals())))


def scatter(
    path: OneFile,
    output: Output,
    index_base: IndexBase = None,
    scheduler: Scheduler = None,
    chunk: Chunk = None,
) -> None:
    """Put gathered land points back on their grid."""
    dephy.toolkit.say(dephy_orchidee.scatter(**_given(locals())))


def plot(
    paths: Files,
    output: Annotated[Path, _option("OUT.png", "The picture: PNG, PDF or SVG.", "--output", "-o")],
    lat: Lat = None,
    lon: Lon = None,
    date: Annotated[str | None, _option("DATE", "The first day to draw.", "--date")] = None,
    days: Annotated[int, _option("N", "How many days to draw; 1 by default.")] = 1,
    step: Annotated[
        float | None, _option("SECONDS", "The model's time step; 1800 by default.")
    ] = None,
    variables: Annotated[
        list[str] | None,
        _option("NAME", "A variable to draw. Repeat it for several.", "--variable"),
    ] = None,
    title: Annotated[str | None, _option("TEXT", "The title, in place of the file's name.")] = None,
) -> None:
    """Draw a diurnal cycle, raw and under both drivers."""
    dephy.toolkit.say(dephy_orchidee.plot(**_given(locals())))


@dephy.hookimpl
def add_commands(app: typer.Typer) -> None:
    """Add `dephy orchidee`."""
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (check, convert, interpolate, gather, scatter, plot):
        group.command()(command)
    app.add_typer(group, name="orchidee", help="Check, convert and interpolate ORCHIDEE forcings.")
