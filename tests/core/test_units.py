"""Units, held to UDUNITS, and to MetPy for what only it spells."""

import string
import subprocess
import sys

import numpy as np
import pytest
import xarray as xr
from cf_units import Unit
from hypothesis import given, settings
from hypothesis import strategies as st
from metpy.units import units as metpy

import dephy
from dephy.toolkit import convert_units, is_unit, to_format_units, unit_conversion
from dephy_core.model import units as unit_texts
from dephy_core.model.unit_names import NAMES, SYMBOLS
from made_up import codes, forced

DAY = 86400
# UDUNITS has another meaning for these, or none.
OUR_OWN = {"mb", "C", "gpm", "celcius", "deg", "degree_south", "ppmm", "ppmw", "mph", "mmhg"}
OUR_OWN |= {"F", "pct", "percentage", "kn", "kph", "kmh", "mps"}
OUR_OWN |= {"inhg", "fraction", "dimensionless", "unitless", "none"}


def assert_as_udunits(source, target):
    expected = Unit(source).convert(np.array([0.0, 7.0]), Unit(target))
    np.testing.assert_allclose(convert_units([0, 7], source, target), expected, rtol=1e-9)


def test_each_everyday_unit_is_that_of_udunits():
    for name, unit in (SYMBOLS | NAMES).items():
        if name not in OUR_OWN:
            base = " ".join(f"{symbol}{power}" for symbol, power in unit.powers.items())
            assert_as_udunits(name, base or "1")


AS_UDUNITS = {
    "K": "Kelvin|degrees_K|degK|deg_K|degree_Kelvin|degC|°C|degrees_Celsius|degF|mK",
    "K s-1": "1e-5 K s-1|K/(12 h)|K.d-1|K*s^-1|K s**-1|degC/h|kelvin per day|10^-5 K/s|degK/day",
    "Pa s-1": "Pascal/s|hPa/h|millibars/hour|mbar/hr|N m-2 s-1|kPa/d",
    "1": "1e-3|ppb|ppbv|ppmv|%|g/kg|g kg-1|umol/mol|(kg/kg)^2|m3 m-3|0.01",
    "s-1": "g/(kg*s)|g/kg/day|Hz|1/h",
    "W m-2": "W/m^2|W/m²|MJ m-2 h-1|Watts/m2|J/m2/s|mW/cm2",
    "m s-1": "knots|km/h|meters per second|m/sec|g/kg m/s|cm.s-1",
    "m2 s-2": "J/kg|(m/s)^2|m**2 s**-2",
    "degree": "degrees|degrees_north|degree_east|degreesN|degrees_west|rad|radians",
}


@pytest.mark.parametrize("target", AS_UDUNITS)
def test_spellings_that_udunits_takes(target):
    for source in AS_UDUNITS[target].split("|"):
        assert_as_udunits(source, target)


KINDS = [("m", "km", "cm"), ("kg", "g"), ("s", "h", "day"), ("K", "mK"), ("Pa", "hPa"), ("W", "kW")]
TERMS = st.tuples(
    st.sampled_from(KINDS).flatmap(st.sampled_from),
    st.sampled_from([" ", ".", "*", "/", " / "]),
    st.sampled_from(["", "2", "-1", "^2", "^-2", "**-1"]),
)


@settings(max_examples=200)
@given(st.lists(TERMS, min_size=1, max_size=4), st.sampled_from(["1", "1e-3", "100"]))
def test_any_product_is_that_of_udunits(terms, number):
    base = {name: kind[0] for kind in KINDS for name in kind}
    source = "".join(f"{join}({name}{power})" for name, join, power in terms)
    target = "".join(f"{join}({base[name]}{power})" for name, join, power in terms)
    expected = Unit(f"({number}){source}").convert(1.0, Unit(f"(1){target}"))
    for text in (f"({number}){source}", f"{number} 1{source}".replace("(", "").replace(")", "")):
        assert convert_units(1, text, f"(1){target}") == pytest.approx(expected, rel=1e-9)


SAME = {
    "K/day": "deg K/day|degrees K/day|degree K d-1|deg. K/day|DEG K/DAY|°K/day|deg C/day|C/day"
    "|degrees Kelvin per day|degrees_K/day|[K/day]|k/day",
    "K m/s": "deg K m/s|Km/s|K.m/s|Kms-1|K ms-1",
    "degC": "C|deg C|Deg C|oC|℃|º C|degrees_celcius|degrees Celsius",
    "hPa/h": "mb/hr|mb/hour|HPA/H",
    "km": "Km|KM",
    "km/h": "kph|kmh|KM/H",
    "fahrenheit": "F|℉|deg F",
    "m/s": "ms-1|M/S|m s⁻¹|m s^{-1}",
    "W/m2": "Wm-2|W/M2|w/m2",
    "kg/m2/s": "kg/m2s|kg/m^2 s|kgm-2s-1|Kg/m2/s",
    "mm/h": "3 mm/3h|0.5 mm/30min|mm H2O/h",
    "1": "-||0-1|(0 - 1)|fraction|none|Kg/Kg|[ ]",
    "%": "0-100|pct|% RH",
    "degree": "deg|deg N|degrees North|°E|deg true|Degrees",
    "degrees_west": "deg W|degS|degrees south",
}


@pytest.mark.parametrize("meaning", SAME)
def test_spellings_of_real_files(meaning):
    for source in SAME[meaning].split("|"):
        assert unit_conversion(source, meaning) == (1, 0), source


@pytest.mark.parametrize(
    ("source", "target", "words"),
    [
        *((angle, "K s-1", "cannot be converted") for angle in ("deg/day", "K rad/s", "K turn/s")),
        ("degrees", "K", "cannot be converted"),
        ("degree", "1", "cannot be converted"),
        ("1", "degrees_north", "cannot be converted"),
        ("kg/kg", "mol/mol", "by mass"),
        ("ppmv", "g/kg", "by moles"),
        ("g/kg day", "s-1", "ambiguous"),
        *((text, "1", "unknown unit") for text in ("x10^5 1/s", "1-6", "dB", "0", "(1", "9^9^9")),
        ("Pa/s, positive = upward", "Pa/s", "unknown unit"),
        ("m " * 100, "m", "characters"),
    ],
)
def test_what_is_refused(source, target, words):
    with pytest.raises(dephy.DephyError, match=words):
        convert_units(1, source, target)
    assert is_unit(source) == (words not in ("unknown unit", "characters"))


@settings(max_examples=200)
@given(st.text("mKsg/*^.()-0129e %°", max_size=12))
def test_any_text_gives_a_finite_factor_or_a_clear_error(text):
    for target in ("1", "K", "m/s"):
        try:
            factor, offset = unit_conversion(text, target)
        except dephy.DephyError as error:
            assert "unit" in str(error)
        else:
            assert np.isfinite([factor, offset]).all() and factor


@pytest.mark.parametrize(
    "name", ["degC", "degF", "delta_degC/day", "knot", "atm", "mile/hour", "m**2/s**2", "K/year"]
)
def test_metpy_quantities(name):
    quantity = metpy.Quantity(3.0, name)
    base = quantity.to_base_units()
    assert convert_units(3, f"{quantity.units:D}", f"{base.units:D}") == pytest.approx(base.m)


def test_everyday_units_do_not_import_metpy():
    pairs = [(each, target) for target, text in SAME.items() for each in text.split("|")]
    pairs += [(v.customary_units, v.units) for v in dephy.VARIABLES.values()]
    script = (
        "import sys; from dephy_core.model.units import unit_conversion\n"
        f"for pair in {pairs!a}: unit_conversion(*pair)\n"
        "assert 'metpy' not in sys.modules"
    )
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0


def test_ozone_is_by_moles_and_water_by_mass():
    for label in ("kg/kg", "kg kg-1", "g/g"):
        assert to_format_units("o3", 1e-7, label) == pytest.approx(1e-7 * 28.96 / 48, rel=1e-3)
    for label, size in {"mol/mol": 1, "1": 1, "ppm": 1e-6, "ppbv": 1e-9, "m3/m3": 1}.items():
        assert to_format_units("o3", 1, label) == size
    for name, label in [
        ("qv", "mol/mol"),
        ("rt_nud", "ppmv"),
        ("qv", "ppm"),
        ("tnqv_adv", "mmol/mol/day"),
        ("wpqtp_s", "mol mol-1 m s-1"),
    ]:
        with pytest.raises(dephy.DephyError, match="by moles"):
            to_format_units(name, 1, label)


def test_a_case_and_a_file_convert_alike(tmp_path):
    def define_forcing(forcing):
        forcing.advection("ta", -2, "deg K/day")
        forcing.profile("o3", 1e-7, "kg/kg")

    definition = forced(define_forcing).definition
    dataset = definition.dataset.copy(deep=True)
    for name, value, label in (("tnta_adv", -2, "deg K/day"), ("o3", 1e-7, "kg kg-1")):
        dataset[name] = xr.full_like(dataset[name], value).assign_attrs(units=label)
    for driver in (definition, dephy.read(dataset)):
        np.testing.assert_allclose(driver.fields["tnta_adv"].values, -2 / DAY)
        np.testing.assert_allclose(driver.fields["o3"].values, 6.03e-8, rtol=1e-3)
    assert "wrong-unit" in codes(dataset, "error")
    dataset["qv"].attrs["units"] = "mol/mol"
    dataset["ua"].attrs["units"] = "Beaufort"
    with pytest.raises(dephy.DephyError, match=r"qv: .* by moles.*\n- ua: unknown unit 'Beaufort'"):
        dephy.read(dataset)


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.from_regex(unit_texts._PLAIN, fullmatch=True, alphabet=string.printable))
def test_a_text_that_skips_the_rewritings_needs_none(text):
    assert unit_texts._rewritten(text.strip(), unit_texts._REWRITINGS) == text.strip()
