"""Which 3-D files a run's output can give, and from what."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from dephy import DephyError
from dephy.maps import ModelMap, Piece
from dephy.toolkit import Array
from dephy_case_gabls4.format import clock
from dephy_case_gabls4.format.numerics import interpolate
from dephy_case_gabls4.format.table import FIELD_HOURS, FIELD_TOP
from dephy_case_gabls4.native.notes import Note
from dephy_case_gabls4.native.quantities import TEMPERATURES
from dephy_case_gabls4.native.records import Records
from dephy_case_gabls4.submitting import sampling
from dephy_case_gabls4.submitting.snapshot import Grid, Snapshot

_TIME_TOLERANCE = 30.0  # s
_DRIFT_TOLERANCE = 0.15  # m/s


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
        distance = np.nan_to_num(np.abs(clock.times_of(piece, start) - time), nan=np.inf)[::-1]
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
        if lacking := [name for name, some in tiles.items() if not some]:
            piece = pieces[lacking[0]][0]
            raise DephyError(
                f"{piece.path}: {piece.variable} has no field at {hour} h, but other variables"
                " have one"
            )
        snapshots = {name: Snapshot.of(some) for name, some in tiles.items()}
        native = snapshots[leading].grid
        if not -1e-3 <= native.z[0] <= FIELD_TOP:
            raise DephyError(
                f"{path}: the levels must be heights above the ground, and the lowest must be"
                " under 500 m"
            )
        if len(tiles[leading]) != len(_corners(pieces[leading])):
            raise DephyError(
                f"{path}: some tiles of {leading} have no field at {hour} h. Give all the tiles"
            )
        grid = replace(native, z=native.z[native.z <= FIELD_TOP + 1e-3])
        for each in snapshots.values():
            each.require_fit(grid)
        whole_depth = profiles is not None and native.z[-1] > profiles.levels["levf"][-1] - 1e-2
        if model.sections["fields"].rigid_lid and whole_depth and "w" in snapshots:
            if (face := snapshots["w"].grid.z[-1]) < native.z[-1]:
                snapshots["w"] = replace(snapshots["w"], lid=2 * native.z[-1] - face)
        piece, record = tiles[leading][0]
        time = float(clock.times_of(piece, start)[record])
        hours.append(
            Hour(hour, time, grid, snapshots, _mean_profiles(profiles, time, start, grid.z))
        )
    times = np.concatenate([clock.times_of(piece, start) for piece in pieces[leading]])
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
        if not isinstance(key := entry.add, str) or name not in hours[0].snapshots:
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
    shifted = []
    for hour in hours:
        snapshots = {n: replace(each, added=added.get(n, 0)) for n, each in hour.snapshots.items()}
        shifted.append(replace(hour, snapshots=snapshots))
    return shifted, notes
