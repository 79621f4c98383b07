"""The domain of a large-eddy run, from the options and the case's depth."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

import dephy
from dephy.toolkit import Array
from dephy_adapters._les.depth import turbulent_depth
from dephy_adapters._les.level_file import read_levels
from dephy_adapters._les.options import LEVELS

VERTICAL = ("nz", "dz", "top", "stretch", "levels")
_TOPS = (400, 800, 1200, 1600, 2400, 3200, 4480, 6400, 8000, 12_000, 16_000, 24_000)
_STEPS = (2.5, 5, 6.25, 10, 12.5, 20, 25, 40, 50, 100, 125, 200, 250, 400, 500)
_HEADROOM = 2  # the domain over the turbulent layer, which keeps that under the sponge
_UNIFORM_LEVELS = 128  # the most in a default grid of equal layers
_DEEP_DZ, _DEEP_STRETCH = 50.0, 1.015
USUAL_COLUMNS = 64
_SPONGE = 0.75  # of the top
_ROUNDING = 1e-6


@dataclass(frozen=True, eq=False)
class Grid:
    """The columns and levels of a run, in m."""

    nx: int
    ny: int
    dx: float
    dy: float
    z: Array
    """The cell centres, from the ground up."""
    top: float

    @property
    def sponge(self) -> int:
        """The index of the lowest level that is damped. At least three are."""
        return min(int(np.searchsorted(self.z, _SPONGE * self.top)), len(self.z) - 3)

    @property
    def noise_levels(self) -> int:
        """How many levels get the random perturbation that starts turbulence."""
        return max(int(np.searchsorted(self.z, min(self.top / 4, 1000))), 2)

    def __str__(self) -> str:
        return (
            f"{self.nx} x {self.ny} columns of {self.dx:g} x {self.dy:g} m,"
            f" and {len(self.z)} levels from {self.z[0]:g} m, up to a top at {self.top:g} m"
        )


def faces_around(z: Array) -> Array | None:
    """Return the faces, from 0, that have these centres; None if their spacing would zigzag."""
    faces = np.zeros(len(z) + 1)
    for k, centre in enumerate(z):
        faces[k + 1] = 2 * centre - faces[k]
    dz = np.diff(faces)
    if (dz <= 0).any():
        return None
    growth = np.diff(np.log(dz))
    turns = (growth[1:] * growth[:-1] < 0) & (np.minimum(abs(growth[1:]), abs(growth[:-1])) > 0.1)
    return None if (turns[1:] & turns[:-1]).any() else faces


def _height(nz: int, dz: float, stretch: float) -> float:
    return dz * float(np.sum(stretch ** np.arange(nz, dtype=float)))


def _count(top: float, dz: float, stretch: float) -> int:
    """Return how many whole layers fit under `top`."""
    exact = top / dz if stretch == 1 else math.log(1 + top / dz * (stretch - 1), stretch)
    return math.floor(exact + _ROUNDING)


def _step(least: float) -> float:
    return next((step for step in _STEPS if step >= least), _STEPS[-1])


def _default_top(driver: dephy.Driver, ceiling: float) -> float:
    wanted = _HEADROOM * turbulent_depth(driver)
    return min(next((top for top in _TOPS if top >= wanted), _TOPS[-1]), ceiling)


def _layers(driver: dephy.Driver, options: Mapping[str, Any], ceiling: float) -> Array:
    """Return the thickness of each layer. Two of nz, dz and top settle the third."""
    nz, dz, top, stretch = (options[name] for name in ("nz", "dz", "top", "stretch"))
    if nz and dz:
        height = _height(nz, dz, stretch or 1)
        if top and not math.isclose(height, top, rel_tol=1e-3):
            raise dephy.DephyError(
                f"nz={nz} layers from dz={dz:g} m reach {height:.6g} m, not top={top:g} m:"
                " give two of the three"
            )
    elif nz:
        dz = (top or _default_top(driver, ceiling)) / _height(nz, 1, stretch or 1)
    else:
        height, chosen = top or _default_top(driver, ceiling), bool(dz)
        if not dz:
            dz = min(_step(height / _UNIFORM_LEVELS), _DEEP_DZ, height / 32)
            if stretch is None and height > _DEEP_DZ * _UNIFORM_LEVELS:
                stretch = _DEEP_STRETCH
        nz = _count(height, dz, stretch or 1)
        if not chosen and nz >= 16:
            nz -= nz % 8  # which processes can share
        if not chosen and (top or (stretch or 1) > 1):
            dz = height / _height(nz, 1, stretch or 1)
        if not LEVELS[0] <= nz <= LEVELS[1]:
            raise dephy.DephyError(
                f"layers from dz={dz:g} m up to {height:g} m make {nz} levels, and a grid has"
                f" {LEVELS[0]} to {LEVELS[1]}: change dz, or give nz or top"
            )
    return dz * (stretch or 1) ** np.arange(nz, dtype=float)


def _from_file(path: Path) -> tuple[Array, float]:
    """Return the centres and the top."""
    heights = read_levels(path)
    z = (heights[1:] + heights[:-1]) / 2 if heights[0] == 0 else heights
    if not LEVELS[0] <= len(z) <= LEVELS[1]:
        raise dephy.DephyError(
            f"{path} gives {len(z)} levels, and a grid has {LEVELS[0]} to {LEVELS[1]}"
        )
    faces = heights if heights[0] == 0 else faces_around(z)
    return z, float(1.5 * z[-1] - 0.5 * z[-2] if faces is None else faces[-1])


def choose_grid(driver: dephy.Driver, options: Mapping[str, Any]) -> Grid:
    """Return the grid that the options ask for, completed to suit the case."""
    ceiling = float(driver.fields["zh"].values[0, -1])
    if options["levels"]:
        for name in VERTICAL[:-1]:
            if options[name] is not None:
                raise dephy.DephyError(f"the file of levels settles {name}: give one of the two")
        z, top = _from_file(options["levels"])
    else:
        with np.errstate(over="ignore", invalid="ignore"):
            dz = _layers(driver, options, ceiling)
            z, top = np.cumsum(dz) - dz / 2, float(dz.sum())
    if not z[-1] <= ceiling * (1 + _ROUNDING):
        raise dephy.DephyError(
            f"the grid reaches {top:.6g} m, above the top of {driver.metadata.case} at"
            f" {ceiling:.6g} m: take fewer or thinner layers, or extend the case"
        )
    nx, dx = options["nx"] or USUAL_COLUMNS, options["dx"] or _step(1.9 * top / USUAL_COLUMNS)
    return Grid(nx, options["ny"] or nx, dx, options["dy"] or dx, z, top)
