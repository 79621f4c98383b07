"""The `dephy era5` commands."""

from __future__ import annotations  # so that other commands do not wait for these options

from pathlib import Path
from typing import Annotated, Any

import typer

import dephy
import dephy_era5


def _option(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help, show_default=False)


def _given(arguments: dict[str, Any]) -> dict[str, Any]:
    """Return the arguments that a command was given, for the function of the same name."""
    return {name: value for name, value in arguments.items() if value is not None}


_LAT, _LON = "The latitude, in degrees north.", "The longitude, in degrees east."
_START, _END = "The start in UTC, such as 2019-01-01T06:00.", "The end, in UTC."
_FOLLOW = "Move with the wind at a pressure (925hPa), a height (500m) or a model level (ml123)."

Files = Annotated[
    list[str],
    typer.Argument(metavar="FILE...", help="netCDF files, zips, folders of them, or zarr stores."),
]
Folder = Annotated[Path, _option("DIR", "Where to write.", "--output", "-o")]
Lat = Annotated[float | None, _option("LAT", _LAT, "--lat")]
Lon = Annotated[float | None, _option("LON", _LON, "--lon")]
Start = Annotated[str | None, _option("DATE", _START)]
End = Annotated[str | None, _option("DATE", _END)]
Radius = Annotated[
    float | None,
    _option(
        "DEG",
        "Half the width of the averaged box. By default it is 1 degree, if the files reach so far.",
    ),
]
TrackFile = Annotated[
    Path | None, _option("FILE", "A table of time, lat and lon, in place of --lat and --lon.")
]
DayFirst = Annotated[
    bool | None,
    typer.Option(
        "--day-first/--month-first", help="How to read a date such as 01/02/2020 in a table."
    ),
]
Backward = Annotated[
    bool, typer.Option("--backward", help="--lat and --lon are where the air is at the end.")
]


def request(
    lat: Lat = None,
    lon: Lon = None,
    start: Start = None,
    end: End = None,
    output: Folder = Path("."),
    radius: Radius = None,
    track: TrackFile = None,
    dayfirst: DayFirst = None,
    margin: Annotated[
        float | None,
        _option(
            "DEG",
            "Widen the area by this much on each side, so that you can --follow the wind later.",
        ),
    ] = None,
    model_levels: Annotated[
        bool,
        typer.Option(
            "--model-levels",
            help="Ask for the 137 model levels. They come from tape, which is slow.",
        ),
    ] = False,
    send: Annotated[
        bool,
        typer.Option(
            "--send", help="Send the requests with cdsapi and download the files, or resume that."
        ),
    ] = False,
    url: Annotated[
        str | None,
        _option(
            "ADDRESS", "The address of the Climate Data Store, in place of that in ~/.cdsapirc."
        ),
    ] = None,
) -> None:
    """Write the smallest requests that make a case, and send them.

    They go in DIR/requests.json, and the files that they ask for go in DIR.
    """
    entries = dephy_era5.request(**_given(locals()))
    dephy.toolkit.say(output / "requests.json")
    for entry in entries if send else ():
        dephy.toolkit.say(output / entry["target"])


def case(
    files: Files,
    lat: Lat = None,
    lon: Lon = None,
    start: Start = None,
    end: End = None,
    radius: Radius = None,
    name: Annotated[
        str | None,
        _option(
            "CASE/SUBCASE",
            "The name of the case. By default it is ERA5, with the place and the date.",
        ),
    ] = None,
    output: Folder = Path("."),
    follow: Annotated[str | None, _option("LEVEL", _FOLLOW)] = None,
    backward: Backward = False,
    track: TrackFile = None,
    points: Annotated[
        str | None, _option("all|land|sea", "The points of the box to average; all by default.")
    ] = None,
    surface: Annotated[
        str | None, _option("fluxes|temperature", "What to prescribe; fluxes by default.")
    ] = None,
    surface_type: Annotated[
        str | None,
        _option("TYPE", "land, ocean, seaice or landice; by default that of most points."),
    ] = None,
    altitude: Annotated[
        float | None, _option("METRES", "Your station's altitude, to compare with ERA5's ground.")
    ] = None,
    nudge: Annotated[
        str | None,
        _option(
            "WHAT", "What to nudge: all (the default), none, or some of temperature,humidity,wind."
        ),
    ] = None,
    nudging_time: Annotated[
        str | None, _option("TIME", "The time scale of the nudging; 6h by default.")
    ] = None,
    nudge_above: Annotated[
        str | None, _option("LEVEL", "Nudge only above this, such as 2km or 700hPa.")
    ] = None,
    no_geostrophic: Annotated[
        bool, typer.Option("--no-geostrophic", help="Leave out the geostrophic wind.")
    ] = False,
    levels: Annotated[str | None, _option("RANGE", "SCM levels, such as 0:6000:10 in m.")] = None,
    times: Annotated[str | None, _option("RANGE", "SCM times, such as 0:43200:1800 in s.")] = None,
    sites: Annotated[
        Path | None,
        _option("FILE", "A table of name, lat, lon, start or end: a case for each row."),
    ] = None,
    dayfirst: DayFirst = None,
    scheduler: Annotated[
        str | None, _option("ADDRESS", "Build the --sites on this dask.distributed cluster.")
    ] = None,
) -> None:
    """Write the DEF and SCM drivers of a case from ERA5.

    They go in DIR/CASE/SUBCASE, with a README of the choices made.
    """
    options = _given(locals())
    options["geostrophic"] = not options.pop("no_geostrophic")
    if sites is not None:
        dephy.toolkit.show_outcomes(dephy_era5.cases(**options), "built")
    if scheduler is not None:
        raise dephy.DephyError("--scheduler builds a list of cases, so give --sites too")
    del options["output"]
    for path in dephy_era5.case(**options).write(output):
        dephy.toolkit.say(path)


def track(
    files: Files,
    lat: Annotated[float, _option("LAT", _LAT, "--lat")],
    lon: Annotated[float, _option("LON", _LON, "--lon")],
    start: Annotated[str, _option("DATE", _START)],
    end: Annotated[str, _option("DATE", _END)],
    follow: Annotated[str, _option("LEVEL", _FOLLOW)],
    backward: Backward = False,
    output: Annotated[
        Path | None,
        _option(
            "FILE.csv", "The file to write. By default, the table is printed.", "--output", "-o"
        ),
    ] = None,
) -> None:
    """Write the path of the air as CSV. Only the winds are needed."""
    found = dephy_era5.track(**_given(locals()))
    from dephy_era5.model.track import csv_of

    dephy.toolkit.say(output or csv_of(found).rstrip())


@dephy.hookimpl
def add_commands(app: typer.Typer) -> None:
    """Add `dephy era5`."""
    group = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
    for command in (request, case, track):
        group.command()(command)
    app.add_typer(group, name="era5", help="Make a case from ERA5, at a place or along a path.")
