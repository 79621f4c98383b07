"""A case in the variables, and on the levels, of a large-eddy model."""

from collections.abc import Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

import numpy as np

import dephy
from dephy.physics import interpolate
from dephy.toolkit import Array
from dephy_adapters._common.air import Constants
from dephy_adapters._les.grid import Grid, choose_grid
from dephy_adapters._les.nudging import Nudging, convert_nudging
from dephy_adapters._les.surface import Surface, convert_surface

MAX_VALUES = 2_000_000
"""The most levels times forcing times."""
_STATE = {"thl": "thetal", "qt": "qt", "u": "ua", "v": "va", "tke": "tke"}
_TENDENCIES = {
    "thl": ("tnthetal_adv", "tnthetal_rad"),
    "qt": ("tnqt_adv",),
    "u": ("tnua_adv",),
    "v": ("tnva_adv",),
}


@dataclass(frozen=True, eq=False)
class Run:
    """All that a model's files are written from. Forcing profiles are on (time, level)."""

    start: datetime
    times: Array
    """In seconds, from 0 to the end of the run."""
    grid: Grid
    lat: Array
    lon: Array
    """Without a jump where the track crosses the date line."""
    initial: dict[str, Array]
    """thl, qt, u, v and tke."""
    tendencies: dict[str, Array]
    """Of those among thl, qt, u and v that have one in the domain."""
    geostrophic: tuple[Array, Array] | None
    w: Array | None
    wind_subsidence: bool
    nudging: Nudging | None
    surface: Surface
    verdicts: list[dephy.Support]

    @property
    def duration(self) -> int:
        """The length of the run in seconds."""
        return round(self.times[-1])

    @property
    def moist(self) -> bool:
        """Whether there is, or can be, any water."""
        targets = self.nudging.targets if self.nudging else {}
        sources = (self.surface.moisture_flux, self.surface.wetness, targets.get("qt", 0))
        return "qt" in self.tendencies or any(map(np.any, (self.initial["qt"], *sources)))

    @property
    def noise(self) -> tuple[float, float]:
        """The amplitude of the initial perturbation of thl, and of qt, which stays positive."""
        driest = self.initial["qt"][: self.grid.noise_levels].min()
        return 0.1, float(f"{min(2.5e-5, 0.01 * driest):.2g}")


def _times(driver: dephy.Driver, hours: float | None) -> Array:
    duration = driver.metadata.duration
    end = round(duration if hours is None else hours * 3600)
    if end > duration + 0.5:
        raise dephy.DephyError(
            f"hours={hours:g} is longer than {driver.metadata.case}, which lasts"
            f" {duration / 3600:.6g} h: the option can only shorten a run"
        )
    return np.append(driver.times[driver.times < end - 1e-3], end)


def _require_fit(grid: Grid, surface: Surface, times: Array) -> None:
    if grid.z[0] <= (roughest := max(surface.z0m, surface.z0h)):
        raise dephy.DephyError(
            f"the lowest level, at {grid.z[0]:g} m, is not above the roughness length of"
            f" {roughest:g} m: make the lowest layer thicker with dz"
        )
    if len(grid.z) * len(times) > MAX_VALUES:
        raise dephy.DephyError(
            f"{len(grid.z):,} levels x {len(times):,} times is over the limit of {MAX_VALUES:,}"
            " values: take fewer levels, fewer --times, or fewer hours"
        )


def _vertical_velocity(driver: dephy.Driver, constants: Constants) -> tuple[str, Array] | None:
    """Return the variable that gives w, and w on the case's levels."""
    fields = driver.fields
    acting = [n for n in ("wa", "wap") if n in driver.setup.active and fields[n].values.any()]
    if "wa" in acting:
        return "wa", fields["wa"].values
    if not acting:
        return None
    density = constants.density(driver, np.maximum(fields["pa_forc"].values, 1e-3))
    return "wap", -fields["wap"].values / (density * constants.g)


def convert(driver: dephy.Driver, options: Mapping[str, Any], constants: Constants) -> Run:
    """Return a case as a large-eddy run, with the verdicts that both models share."""
    fields, active = driver.fields, driver.setup.active
    times, grid = _times(driver, options["hours"]), choose_grid(driver, options)
    surface, verdicts = convert_surface(driver, times, constants, options["z0"])
    _require_fit(grid, surface, times)

    def on_grid(values: Array) -> Array:
        heights = fields["zh_forc"].values
        return dephy.Field("", values, driver.times, heights, "zh").at(times, grid.z)

    def profile(name: str) -> Array:
        return on_grid(fields[name].values)

    sums = {
        own: np.sum([profile(name) for name in names if name in active], axis=0)
        for own, names in _TENDENCIES.items()
    }
    source, w = _vertical_velocity(driver, constants) or ("", None)
    if source == "wa":
        verdicts.append(dephy.Support("pressure-velocity", "approximated", "wa is used instead"))
    w = None if w is None else on_grid(w)
    nudging, on_nudging = convert_nudging(driver, grid.z, times, profile, options["nudging"])
    zh, lon = fields["zh"].values[0], np.unwrap(fields["lon"].values, period=360)
    return Run(
        start=driver.metadata.start,
        times=times,
        grid=grid,
        lat=fields["lat"].at(times),
        lon=interpolate(times, driver.times, lon),
        initial={own: interpolate(grid.z, zh, fields[n].values[0]) for own, n in _STATE.items()},
        tendencies={own: values for own, values in sums.items() if values.any()},
        geostrophic=(profile("ug"), profile("vg")) if "ug" in active else None,
        w=w if w is not None and w.any() else None,
        wind_subsidence=options["wind_subsidence"],
        nudging=nudging,
        surface=surface,
        verdicts=verdicts + on_nudging,
    )
