"""The 3-D files. Dask reads and converts slabs of levels, and this process writes them."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np

from dephy import DephyError, physics
from dephy.toolkit import Array, progress
from dephy_case_gabls4 import netcdf, reference, sampling, writer
from dephy_case_gabls4.cases import PS
from dephy_case_gabls4.modelmap import Constants, ModelMap
from dephy_case_gabls4.native import Piece
from dephy_case_gabls4.notes import Note, Quantity, Remark
from dephy_case_gabls4.numerics import interpolate
from dephy_case_gabls4.quantities import TEMPERATURES
from dephy_case_gabls4.records import Records
from dephy_case_gabls4.snapshot import Grid, Snapshot
from dephy_case_gabls4.table import FIELD_HOURS, FIELD_TOP, KINDS

_TIME_TOLERANCE = 30.0  # s
_DRIFT_TOLERANCE = 0.15  # m/s
# For each variable, the ways to get it, best first: what is needed, then what is used if present.
_RECIPES: dict[str, list[tuple[str, ...]]] = {
    **{name: [(name,)] for name in ("rho", "u", "v", "w")},
    "theta": [("theta",), ("thl", "ql", "qi"), ("t",)],
    "qv": [("qv",), ("q",), ("qt", "ql", "qi")],
}
_HOW = {
    "thl": "from thl and the cloud's latent heat",
    "t": "from t and the mean pressure",
    "q": "the mixing ratio in g/kg, from the specific humidity",
    "qt": "the mixing ratio in g/kg, from total water less cloud",
}


@dataclass(frozen=True)
class Hour:
    """All that one 3-D file is made from."""

    hour: int
    time: float
    grid: Grid
    snapshots: Mapping[str, Snapshot]
    mean: Mapping[str, Array]
    """The model's mean profiles at this time and on these levels, if it has them."""


def _mean_profiles(
    profiles: Records | None, time: float, start: float, z: Array
) -> dict[str, Array]:
    if profiles is None:
        return {}
    wanted = {n: q for n, q in profiles.data.items() if n in ("u", "v", "t", "pf", "rho")}
    data = sampling.at_instants(replace(profiles, data=wanted), np.array([time]), start)
    means = {n: interpolate(profiles.levels["levf"], q.values[0], z) for n, q in data.items()}
    return {name: values for name, values in means.items() if np.isfinite(values).any()}


def _tiles(pieces: Sequence[Piece], time: float, start: float) -> list[tuple[Piece, int]]:
    tiles = []
    for piece in pieces:
        # Of equal times, as after a restart, the last counts.
        distance = np.nan_to_num(np.abs(piece.times(start) - time), nan=np.inf)[::-1]
        if distance.size and distance.min() <= _TIME_TOLERANCE:
            tiles.append((piece, len(distance) - 1 - int(distance.argmin())))
    return tiles


def plan(
    pieces: Mapping[str, Sequence[Piece]], profiles: Records | None, start: float, model: ModelMap
) -> list[Hour]:
    """Return the hours that the output has, without reading a field."""
    leading = next(name for name in TEMPERATURES["fields"] if name in pieces)
    path, hours = pieces[leading][0].path, []
    for hour in FIELD_HOURS:
        tiles = {name: _tiles(some, 3600 * hour, start) for name, some in pieces.items()}
        if not any(tiles.values()):
            continue
        for name in (name for name, some in tiles.items() if not some):
            piece = pieces[name][0]
            raise DephyError(f"{piece.path}: {piece.variable} lacks {hour} h, which others have")
        snapshots = {name: Snapshot.of(some) for name, some in tiles.items()}
        native = snapshots[leading].grid
        if not -1e-3 <= native.z[0] <= FIELD_TOP:
            raise DephyError(f"{path}: the levels must be heights above ground, from under 500 m")
        if len(tiles[leading]) != len(_corners(pieces[leading])):
            raise DephyError(f"{path}: some tiles of {leading} lack {hour} h")
        grid = replace(native, z=native.z[native.z <= FIELD_TOP + 1e-3])
        for each in snapshots.values():
            each.require_fit(grid)
        whole_depth = profiles is not None and native.z[-1] > profiles.levels["levf"][-1] - 1e-2
        if model.sections["fields"].rigid_lid and whole_depth and "w" in snapshots:
            if (face := snapshots["w"].grid.z[-1]) < native.z[-1]:
                snapshots["w"] = replace(snapshots["w"], lid=2 * native.z[-1] - face)
        piece, record = tiles[leading][0]
        time = float(piece.times(start)[record])
        hours.append(
            Hour(hour, time, grid, snapshots, _mean_profiles(profiles, time, start, grid.z))
        )
    times = np.concatenate([piece.times(start) for piece in pieces[leading]])
    if not hours and (times > 3600 * FIELD_HOURS[0]).any():
        raise DephyError(
            f"{path} is sampled too coarsely, or at other times: it has no field at 5, 7, ... or"
            " 23 h. Dump the fields every hour, or use --skip 3D"
        )
    return hours


def _corners(pieces: Sequence[Piece]) -> set[tuple[float, float]]:
    return {(piece.coordinates["y"].min(), piece.coordinates["x"].min()) for piece in pieces}


def _drift(hour: Hour, name: str) -> float:
    """Return by how much a field's mean is below the mean profile, judged at a few levels."""
    if name not in ("u", "v") or name not in hour.mean:
        return np.nan
    levels = np.unique(np.linspace(0, len(hour.grid.z) - 1, 4)[1:].astype(int))
    planes = (hour.snapshots[name].on(replace(hour.grid, z=hour.grid.z[[k]])) for k in levels)
    return float(np.median(hour.mean[name][levels] - [each.mean(dtype=float) for each in planes]))


def with_settings(
    hours: Sequence[Hour], model: ModelMap, settings: Mapping[str, float]
) -> tuple[list[Hour], list[Note]]:
    """Add the settings, such as the domain's speed, and hold them against the mean profiles."""
    added, notes = {}, []
    for name, entry in model.sections["fields"].variables.items():
        if not isinstance(key := entry.add, str) or not hours or name not in hours[0].snapshots:
            continue
        drift, value = _drift(hours[0], name), settings.get(key, 0.0)
        remedy = f"--set {key}=VALUE ({model.settings[key]})"
        if key not in settings and np.isnan(drift):
            raise DephyError(f"the 3-D {name} needs {remedy}, even if it is 0")
        if abs(drift - value) > _DRIFT_TOLERANCE:
            given = f"{key} = {value:g} does not fit" if key in settings else f"{key} is needed"
            raise DephyError(
                f"{given}: the mean profile of {name} exceeds the mean of the 3-D field by"
                f" {drift:.2f} m/s. Give {remedy}"
            )
        added[name] = value
        if key not in settings:
            text = f"{key} is not set; it is taken as 0, where the profiles suggest {drift:.2f} m/s"
            notes.append(Note("approximated", ("3D",), (name,), text))
        elif value:
            notes.append(Note("derived", ("3D",), (name,), f"{key} = {value:g} is added"))
    return [
        replace(
            hour,
            snapshots={n: replace(s, added=added.get(n, 0)) for n, s in hour.snapshots.items()},
        )
        for hour in hours
    ], notes


def _slab(inputs: Mapping[str, Snapshot], grid: Grid, exner: Array, constants: Constants) -> Array:
    """Return some levels of one variable, ready to be stored. This runs in Dask."""
    (name, values), *cloud = ((name, each.on(grid)) for name, each in inputs.items())
    exner = exner.astype(values.dtype)[:, np.newaxis, np.newaxis]
    cloud = [(phase, amount) for phase, amount in cloud if amount.any()]
    if name == "t":
        values = values / exner
    elif name == "thl":
        for phase, amount in cloud:
            heat = constants.lv if phase == "ql" else physics.LS
            values = values + amount * (heat / constants.cp / exner)
    elif name in ("q", "qt"):
        dry = 1 - values
        for _, amount in cloud:
            values = values - amount
        values = np.divide(values, dry, out=dry)
        values *= 1000
    return writer.storable(values)


def _inputs(hour: Hour, name: str) -> dict[str, Snapshot]:
    recipe = next((each for each in _RECIPES[name] if each[0] in hour.snapshots), ())
    return {each: hour.snapshots[each] for each in recipe if each in hour.snapshots}


def _remarks(hour: Hour, name: str, model: ModelMap) -> Iterator[Remark]:
    if not (inputs := _inputs(hour, name)):
        if name != "rho" or not {"t", "pf"} <= set(hour.mean):
            yield writer.LACKING
        elif "rho" not in hour.mean:
            yield "approximated", "the density of the mean profile, for want of the reference one"
        return
    source, snapshot = next(iter(inputs.items()))
    if source in _HOW and list(inputs) != ["thl"]:
        yield "derived", _HOW[source]
    if snapshot.staggered(hour.grid):
        yield "derived", "interpolated to the cell centres"
    if not snapshot.reaches(hour.grid.z):
        yield "filled", "at levels that the model's output does not span"
    if text := model.sections["fields"].variables[source].approximate:
        yield "approximated", text


def _write(path: Path, hour: Hour, model: ModelMap, attributes: Mapping[str, str]) -> list[Note]:
    grid, specs = hour.grid, KINDS["3D"].variables
    axes = {"time": np.array([hour.time]), "levf": grid.z, "lat": grid.y, "lon": grid.x}
    case = physics.pressure_from_theta(grid.z, reference.sounding(0).at("th", grid.z), 0, PS)
    exner = model.constants.exner(hour.mean.get("pf", case))
    plane = len(grid.y) * len(grid.x)
    jobs = [
        (name, levels, inputs)
        for name in _RECIPES
        if (inputs := _inputs(hour, name))
        for chunk in [next(iter(inputs.values())).tiles[0][0].chunks["z"]]
        for levels in netcdf.slabs(len(grid.z), plane, chunk)
    ]
    slabs = netcdf.streamed(
        _slab,
        (
            (
                plane * len(grid.z[levels]),
                (inputs, replace(grid, z=grid.z[levels]), exner[levels], model.constants),
            )
            for _, levels, inputs in jobs
        ),
    )
    notes = []
    with writer.created(path, attributes, {dim: len(each) for dim, each in axes.items()}) as file:
        for name, values in axes.items():
            writer.define(file, specs[name])[:] = values
        for name in _RECIPES:
            about = Quantity(np.empty(0), remarks=tuple(_remarks(hour, name, model)))
            variable = writer.define(
                file, specs[name], about, chunksizes=(1, 1, len(grid.y), len(grid.x))
            )
            variable.set_auto_maskandscale(False)
            variable.set_var_chunk_cache(size=1)  # whole chunks are written: straight to the disk
            notes += [Note(action, ("3D",), (name,), text) for action, text in about.remarks]
        if "rho" not in hour.snapshots and {"t", "pf"} <= set(hour.mean):
            density = hour.mean.get("rho", hour.mean["pf"] / (model.constants.rd * hour.mean["t"]))
            for k, value in enumerate(writer.storable(density)):
                file["rho"][0, k] = np.full((len(grid.y), len(grid.x)), value)
        for name, levels, _ in jobs:
            values = next(slabs)
            with netcdf.LOCK:
                file[name][0, levels] = values
            del values
    return notes


def write_fields(
    paths: Sequence[Path], hours: Sequence[Hour], model: ModelMap, attributes: Mapping[str, str]
) -> list[Note]:
    """Write a file for each hour, and return what there is to say of them."""
    notes = []
    with progress("3-D fields", len(hours)) as bar:
        for path, hour in zip(paths, hours, strict=True):
            notes += _write(path, hour, model, attributes)
            bar.advance()
    return notes
