"""`cas.nc`. LMDZ reads no attribute and checks no shape, and takes a missing variable for 0."""

import numpy as np

from dephy import VARIABLES, Driver, Field, physics
from dephy.toolkit import Array, NetcdfFile, NetcdfVariable
from dephy_adapters._prescribed.column import even_times, on_pressures, velocity
from dephy_adapters._prescribed.surface import Surface

_LEAST_LEVELS = 11
_MOST_VALUES = 2_000_000  # per variable, where uneven times call for a shorter step
_INITIAL = {"temp": "ta", "qv": "qv", "ql": "ql", "u": "ua", "v": "va"}
_PROFILES = {
    "temp_adv": "tnta_adv",
    "qv_adv": "tnqv_adv",
    "uadv": "tnua_adv",
    "vadv": "tnva_adv",
    "radcool": "tnta_rad",
    "w": "wa",
    "omega": "wap",
    "ug": "ug",
    "vg": "vg",
    "temp_nudging": "ta_nud",
    "qv_nudging": "qv_nud",
    "u_nudging": "ua_nud",
    "v_nudging": "va_nud",
}


def record_times(driver: Driver, end: float) -> Array:
    """Return the times to write. LMDZ takes the first step for all of them."""
    most = max(_MOST_VALUES // len(driver.levels), 2 * len(driver.times))
    return even_times(driver.times, end, most)


def forcings(driver: Driver) -> dict[str, Field]:
    """Return what is written at each time, by LMDZ's names."""
    fields, surface = driver.fields, Surface(driver)
    on = driver.setup.active - ({"wa", "wap"} - {velocity(driver)})
    found = {"pressure_forc": fields["pa_forc"], "ps": fields["ps_forc"]}
    found |= {key: fields[name] for key, name in _PROFILES.items() if name in on}
    if surface.by_flux:
        found["sfc_sens_flx"], found["sfc_lat_flx"] = surface.fluxes()
    if surface.kind == "ocean":
        found["ts"] = surface.temperature_or()
    if surface.wind == "ustar":
        found["ustar"] = fields["ustar"]
    return found


def _refined(values: Array) -> Array:
    """Return profiles with enough levels for LMDZ; those added change no profile."""
    count = values.shape[-1]
    if values.ndim == 1 or count >= _LEAST_LEVELS:
        return values
    parts = -(-(_LEAST_LEVELS - 1) // (count - 1))
    index = np.arange((count - 1) * parts + 1) / parts
    return physics.interpolate_in_time(index, np.arange(float(count)), values.T).T


def contents(driver: Driver, times: Array) -> NetcdfFile:
    """Return the file, with its levels surface first."""
    metadata, fields = driver.metadata, driver.fields

    def variable(dims: tuple[str, ...], name: str, values: Array) -> NetcdfVariable:
        known = VARIABLES[name]
        about = {"long_name": known.standard_name.replace("_", " "), "units": known.units}
        return NetcdfVariable(dims, values, about)

    clock = {"units": f"seconds since {metadata.start}", "calendar": metadata.calendar}
    variables = {"time": NetcdfVariable(("time",), times, clock)}
    variables |= {name: variable((name,), name, fields[name].values[:1]) for name in ("lat", "lon")}
    for key, name in _INITIAL.items():
        # LMDZ takes the first record of pressure_forc as the levels of the initial state.
        profile = on_pressures(driver, fields[name].values, None, fields["pa_forc"].values[0])
        variables[key] = variable(("lev",), name, _refined(profile)[0])
    for key, field in forcings(driver).items():
        values = _refined(field.at(times))
        variables[key] = variable(("time", "lev")[: values.ndim], field.name, values)
    texts = {name: getattr(metadata, name) for name in ("case", "title", "reference", "author")}
    return NetcdfFile(variables, {name: text for name, text in texts.items() if text})
