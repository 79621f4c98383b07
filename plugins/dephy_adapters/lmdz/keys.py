"""`lmdz1d.def`. Each switch is written, on or off, since `cas.nc` tells LMDZ nothing of them."""

import calendar
import math

from dephy import DephyError, Driver, Metadata
from dephy_adapters._prescribed.column import first, threshold, velocity
from dephy_adapters._prescribed.surface import Surface

Keys = dict[str, bool | int | float | str]

DAY = 86400
_NUDGED = {"t": "ta", "qv": "qv", "u": "ua", "v": "va"}
_SURFACES = {"ocean": 0, "land": 1, "landice": 2, "seaice": 3}
_YEARS = {"360_day": 360, "noleap": 365, "365_day": 365, "all_leap": 366, "366_day": 366}


def step_count(metadata: Metadata, step: int) -> int:
    """Return the number of steps that reach the end of the case."""
    if DAY % step:
        raise DephyError(f"the option step={step} must divide a day, as 60, 300 and 450 do")
    return math.ceil(metadata.duration / step)


def _clock(metadata: Metadata, step: int) -> Keys:
    start = metadata.start
    year = _YEARS.get(metadata.calendar, 365 + calendar.isleap(start.year))
    months = [30] * 12 if year == 360 else [31, year - 337, 31, 30, 31, 30, 31, 31, 30, 31, 30]
    return {
        "calend": f"earth_{year}d",
        "anneeref": start.year,
        "dayref": sum(months[: start.month - 1]) + start.day,
        "time_ini": start.hour + start.minute / 60 + start.second / 3600,
        "day_step": DAY // step,
        "iphysiq": 1,
        "nsplit_phys": 1,
        "nday": -step_count(metadata, step),
    }


def _surface(driver: Driver) -> Keys:
    surface = Surface(driver)
    keys: Keys = {
        "rlat": first(driver, "lat"),
        "rlon": first(driver, "lon"),
        "zsurf": first(driver, "orog"),
        "nat_surf": _SURFACES.get(surface.kind, _SURFACES["land"]),
        "psurf": first(driver, "ps"),
        "tsurf": first(driver, "ts", float(surface.temperature_or().values[0])),
        "ok_flux_surf": surface.by_flux,
        "wtsurf": 0.0,
        "wqsurf": 0.0,
        "ok_prescr_ust": surface.wind == "ustar",
        "forc_ustar": int(surface.wind == "ustar"),
    }
    for key, name in {"rugos": "z0", "z0": "z0", "rugosh": "z0h", "albedo": "alb"}.items():
        if name in driver.fields:
            keys[key] = first(driver, name)
    return keys


def _atmosphere(driver: Driver) -> Keys:
    setup = driver.setup
    keys: Keys = {
        "forc_w": int(velocity(driver) == "wa"),
        "forc_omega": int(velocity(driver) == "wap"),
        "forc_geo": int("ug" in setup.active),
        "iflag_radia": int(setup.radiation == "on"),
        "trad": int(setup.radiation == "tend"),
    }
    for key, name in _NUDGED.items():
        how = setup.nudging.get(name)
        keys[f"nudging_{key}"] = float(how.timescale or 0) if how else 0.0
        keys[f"p_nudging_{key}"] = threshold(driver, name) if how else 0.0
    # LMDZ stops on v_nudging unless nudging_u is set; p_nudging_u=0 still leaves u free.
    keys["nudging_u"] = keys["nudging_u"] or keys["nudging_v"]
    return keys


def _text(value: bool | int | float | str) -> str:
    if isinstance(value, bool):
        return "y" if value else "n"
    return str(value)


def definitions(driver: Driver, step: int, stem: str) -> str:
    """Return the text of the file."""
    sections: dict[str, Keys] = {
        f"The case {stem[:60]}, whose forcing is in cas.nc": {"forcing_type": 1000},
        "Dates and time step. A negative nday is a number of steps": _clock(driver.metadata, step),
        "Place and surface": _surface(driver),
        "Large-scale forcing, radiation and nudging": _atmosphere(driver),
    }
    return "\n".join(
        f"# {title}\n" + "".join(f"{key}={_text(value)}\n" for key, value in keys.items())
        for title, keys in sections.items()
    )
