"""A small case to test with, and ways to vary and spoil it."""

import contextlib
import shutil

import netCDF4
import numpy as np

import dephy


class Plain(dephy.Case):
    """A moist, stable column with no forcing."""

    name = "PLAIN/REF"
    regime = "test"
    author = "the tests"

    @dephy.hookimpl
    def set_attributes(self, attributes):
        attributes.period("2020-06-21 06:00", duration="12 h")
        attributes.location(lat=45, lon=0)
        attributes.surface("land")

    @dephy.hookimpl
    def define_initial(self, initial):
        initial.surface_pressure(1000, "hPa")
        initial.profile("theta", {0: 300, 6000: 330}, "K")
        initial.profile("qv", {0: 14, 3000: 8, 6000: 1}, "g/kg")
        initial.wind(5, 1)

    @dephy.hookimpl
    def extrapolate(self, scm):
        scm.levels("0:6000:100")
        scm.times(step="1 h")


class Forced(Plain):
    """The same, with one of each usual forcing."""

    name = "PLAIN/FORCED"

    @dephy.hookimpl
    def define_forcing(self, forcing):
        forcing.advection("theta", {0: -2, 6000: -1}, "K/day")
        forcing.advection("qv", {0: 1, 6000: 0}, "g/kg/day")
        forcing.radiative_tendency("ta", -1.5, "K/day")
        forcing.vertical_velocity({0: 0, 1500: -0.7, 6000: 0}, "cm/s")
        forcing.geostrophic_wind(5, 1)
        forcing.nudging("ua", timescale="3 h", above="2 km")
        sun = np.sin(np.pi * np.arange(13) / 12)
        forcing.surface_fluxes(sensible=150 * sun, latent=300 * sun, times="0:12:1 h")
        forcing.roughness(0.1)


def built(base=Plain, **hooks):
    return dephy.build(base.variant("PLAIN/TEST", **hooks))


def forced(define_forcing):
    return built(define_forcing=lambda forcing: define_forcing(forcing))


def values(driver, name):
    return np.squeeze(driver.fields[name].values)


@contextlib.contextmanager
def edited(source, target):
    """Copy a file, and yield the copy open for changes."""
    shutil.copyfile(source, target)
    with netCDF4.Dataset(target, "a") as file:
        yield file


def codes(path, severity=None, **options):
    (report,) = dephy.check(path, **options)
    assert not report.failure, report.failure
    return {f.code for f in report.findings if severity in (None, f.severity)}
