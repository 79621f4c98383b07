"""Running totals, daily restarts and one-hour sums give the true water and energy."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import dephy
from dephy_orchidee.checking.accumulation import Belief, Totals
from dephy_orchidee.conversion import gauge
from dephy_orchidee.model.clock import Axis
from orchidee.station import (
    LIGHT,
    LONGWAVE,
    RAIN,
    SITE,
    era5,
    millimetres,
    require_the_weather,
    saved,
    since,
    table,
)
from orchidee.synthetic import converted, findings, forcing, save
from support import cli, refused

JITTER = np.random.default_rng(1).normal(0, 0.02, 144)


def from_table(rain, folder, **options):
    return converted(saved(table(rain), folder), folder, **SITE, **options)


def summed(data, names, hour=0, every=24):
    for name in names:
        data[name].values[:, 0, 0] = since(hour, data[name].values.ravel(), every)
    return data


def with_radiation_as_rates(data, shortwave="ssrd", longwave="strd"):
    rates = {n: (data[n] / 3600).assign_attrs(units="W m-2") for n in ("ssrd", "strd")}
    return data.assign(rates).rename(ssrd=shortwave, strd=longwave)


@pytest.mark.parametrize("names", [["tp"], ["ssrd"], ["strd"], ["tp", "ssrd", "strd"]], ids=str)
def test_each_variable_is_judged_by_itself(tmp_path, names):
    result, told = converted(summed(era5(), names), tmp_path, chunk=50)
    require_the_weather(result)
    assert told.count("accumulated from 00 UTC") == 1 and all(name in told for name in names)
    assert "accumulated from 00 UTC" in result.history


def test_rain_since_midnight_beside_radiation_as_rates(tmp_path):
    require_the_weather(converted(summed(with_radiation_as_rates(era5()), ["tp"]), tmp_path)[0])


@pytest.mark.parametrize(("every", "first"), [(12, 0), (6, 0), (1000, 1), (24, 5)])
def test_other_periods_and_a_late_start(tmp_path, every, first):
    data = summed(era5(), ["tp", "ssrd", "strd"], every=every)
    if first > 1:
        data = data.isel(valid_time=slice(first - 1, None))
    result, told = converted(data, tmp_path)
    require_the_weather(result, first)
    assert ("first record" in told) == (first > 0)


def test_packed_totals_on_a_grid(tmp_path):
    data = summed(era5(), ["tp", "ssrd", "strd"]).isel(longitude=[0] * 60)
    data["longitude"] = 3 + np.arange(60) / 1000
    for name in ("tp", "ssrd", "strd"):
        top = data[name].max().item()
        packing = {"scale_factor": top / 65532, "add_offset": top / 2, "_FillValue": -32767}
        data[name].encoding = {"dtype": "i2", **packing}
    require_the_weather(converted(data, tmp_path)[0].isel(lon=[59]), mm=1e-3)


@pytest.mark.parametrize("hour", [0, 6, 9, 18])
def test_a_gauge_that_restarts_each_day(tmp_path, hour):
    result, told = from_table(since(hour, RAIN), tmp_path)
    require_the_weather(result)
    assert f"accumulated from {hour:02d} UTC" in told


def test_rain_during_a_gap_is_in_the_next_total(tmp_path):
    totals = since(0, RAIN)
    totals[7:9] = np.nan
    result, _ = from_table(totals, tmp_path, fill_gaps=2, chunk=9)
    assert millimetres(result)[6:11] == pytest.approx([0.4, 0, 0, 4.8, 0.6])


def emptied(level, *records, left=0.0):
    for record in records:
        level = np.r_[level[:record], level[record:] - level[record - 1] + left]
    return level


def with_value(level, record, value):
    return np.where(np.arange(144) == record, value, level)


@pytest.mark.parametrize(
    "level",
    [
        RAIN.cumsum(),
        312.4 + RAIN.cumsum(),
        emptied(RAIN.cumsum(), 40, 93),
        emptied(RAIN.cumsum(), 60),
        emptied(400 + RAIN.cumsum(), 80, left=310),
        with_value(150 + RAIN.cumsum(), 30, 0),
    ],
    ids=["from 0", "half full", "emptied", "emptied in the rain", "partly emptied", "a dropout"],
)
def test_a_running_total(tmp_path, level):
    result, told = from_table(level, tmp_path)
    require_the_weather(result)
    assert "running total" in told and not findings(tmp_path / "converted.nc")


@pytest.mark.parametrize(
    "values",
    [
        90 + RAIN.cumsum() + JITTER,
        emptied(RAIN.cumsum(), 40, 93) + JITTER,
        since(7, RAIN) + JITTER,
        RAIN + np.diff(JITTER, prepend=0),
    ],
    ids=["level", "emptied", "restarting", "changes"],
)
def test_a_gauges_noise_makes_no_rain(tmp_path, values):
    result = millimetres(from_table(values, tmp_path)[0])
    assert result.sum() == pytest.approx(21, abs=0.4)
    assert result[RAIN == 0].sum() < 0.25 and result.min() == 0


def showers(seed, count):
    """Return hourly mm from a Markov chain, with gamma-distributed amounts."""
    random, is_wet, amounts = np.random.default_rng(seed), False, []
    for _ in range(count):
        is_wet = random.random() < (0.75 if is_wet else 0.04)
        amounts.append(random.gamma(0.8, 1.5) if is_wet else 0.0)
    return np.array(amounts)


def test_a_year_in_a_bucket_that_evaporates_and_warms():
    rain, hours = showers(0, 8760), np.arange(8760)
    level = 100 + rain.cumsum() - 0.004 * hours + 0.05 * np.sin(2 * np.pi * hours / 24)
    level = emptied(level, 3000, 6000, left=100)
    assert gauge.precipitation(level, 24).sum() == pytest.approx(rain.sum(), rel=0.02)


@settings(max_examples=40)
@given(seed=st.integers(0, 10**6), days=st.sampled_from([3, 10, 40]), hour=st.integers(0, 23))
def test_showers_are_told_from_their_totals(seed, days, hour):
    rain, axis = showers(seed, 24 * days), Axis(3600.0, 3600.0, 24 * days, "standard")

    def recognised(amounts):
        return Totals(amounts[:, None] / 3600, axis, is_water=True).recognise()

    assert recognised(rain)[1] < Belief.LIKELY
    if days == 40:
        day = (np.arange(len(rain)) - hour) // 24
        daily = np.concatenate([rain[day == each].cumsum() for each in np.unique(day)])
        pattern, belief = recognised(daily)
        assert (pattern.period, pattern.opening, belief) == (24, hour, Belief.CERTAIN)
        pattern, belief = recognised(rain.cumsum())
        assert (pattern.kind, belief) == ("running", Belief.CERTAIN)


@pytest.mark.parametrize(
    "rain",
    [
        np.tile(np.r_[np.zeros(3), np.ones(6), np.zeros(39)], 3),
        np.repeat([0.1, 0.3, 0, 0.2, 0.25, 0.05], 24),
        np.repeat(RAIN.reshape(-1, 6).mean(axis=1), 6),
        np.random.default_rng(2).gamma(2, 2, 144),
        np.zeros(144),
    ],
    ids=["the same shower", "daily totals", "6-hourly totals", "a monsoon", "dry"],
)
def test_rain_that_is_no_total_is_left_alone(tmp_path, rain):
    result, told = from_table(rain, tmp_path)
    assert millimetres(result) == pytest.approx(rain)
    assert not told and not findings(tmp_path / "converted.nc")


def test_what_is_ambiguous_is_told_and_the_user_decides(tmp_path):
    rain = np.r_[np.zeros(140), 1, 2, 2, 3]
    result, told = from_table(rain, tmp_path)
    assert millimetres(result).sum() == pytest.approx(8) and "--accumulation Precip=running" in told
    for how, total in (("running", 3), ("none", 8), ("23:00", 5)):
        result, told = from_table(rain, tmp_path, accumulation={"precip": how}, utc_offset=1)
        assert millimetres(result).sum() == pytest.approx(total) and "could be" not in told
    named = saved(table(rain).rename(columns={"Precip (mm)": "cumulative (mm)"}), tmp_path)
    result, _ = converted(named, tmp_path, mapping={"Precip": "cumulative"}, **SITE)
    assert millimetres(result).sum() == pytest.approx(3)


@pytest.mark.parametrize(
    ("option", "words"),
    [
        ("Precip=daily", "such as 06:00"),
        ("Tair=none", "SWdown"),
        ("Snowf=none", "fluxes that were read"),
        ("Precip=06:30", "no record at that time"),
    ],
)
def test_a_bad_accumulation_is_refused(tmp_path, option, words):
    path = save(era5(), tmp_path / "in.nc")
    assert words in refused(
        "orchidee", "convert", path, "-o", tmp_path / "o.nc", "--accumulation", option
    )


@pytest.mark.parametrize("step", [2, 3, 6])
@pytest.mark.parametrize(
    "layout",
    [lambda d: d, lambda d: with_radiation_as_rates(d, "avg_sdswrf", "avg_sdlwrf")],
    ids=["sums", "means"],
)
def test_one_hour_sums_at_thinned_times(tmp_path, step, layout):
    kept = slice(step - 1, None, step)
    result, told = converted(layout(era5()).isel(valid_time=kept), tmp_path)
    assert millimetres(result) == pytest.approx(step * RAIN[kept])
    assert result.SWdown.values.ravel() == pytest.approx(LIGHT[kept])
    assert result.LWdown.values.ravel() == pytest.approx(LONGWAVE[kept])
    assert (result.time - result.time2 == np.timedelta64(30, "m")).all()
    assert "download every hour" in told and not findings(tmp_path / "converted.nc")


def test_era5_that_the_user_has_added_up_and_thinned_era5_land(tmp_path):
    third = slice(2, None, 3)
    added = era5().isel(valid_time=third)
    for name in ("tp", "ssrd", "strd"):
        added[name].values[:, 0, 0] = era5()[name].values.reshape(-1, 3).sum(axis=1)
    land = summed(era5(), ["tp", "ssrd", "strd"])
    for data in (added, land.isel(valid_time=third)):
        result, told = converted(data, tmp_path)
        assert millimetres(result) == pytest.approx(RAIN.reshape(-1, 3).sum(axis=1))
        assert result.SWdown.values.ravel() == pytest.approx(LIGHT.reshape(-1, 3).mean(axis=1))
        assert "estimates" not in told
    for data in (land, summed(with_radiation_as_rates(era5()), ["tp"])):
        with pytest.raises(dephy.DephyError, match="ownload every hour"):  # 00 UTC is not there
            converted(data.isel(valid_time=slice(1, None, 3)), tmp_path)


@pytest.mark.parametrize("totals", [since(0, RAIN), RAIN.cumsum()])
def test_check_finds_a_total_in_a_forcing(tmp_path, totals):
    data = forcing(days=6, step=3600)
    data.Rainf.values[:, 0, 0], data.Snowf.values[:] = totals / 3600, 0
    assert findings(save(data, tmp_path / "in.nc"))["accumulated"]["severity"] == "warning"


def test_convert_prints_the_totals(tmp_path):
    result = cli("orchidee", "convert", save(era5(), tmp_path / "in.nc"), "-o", tmp_path / "o.nc")
    assert result.out.strip() == str(tmp_path / "o.nc")
    assert "precipitation: 21 mm in 6 days, or 1,278 mm a year" in result.err
    energy = LIGHT.sum() * 3600 / 1e6
    assert f"{energy:.0f} MJ/m2 in 6 days, or {energy * 365.2425 / 6:,.0f} MJ/m2 a" in result.err


@pytest.mark.parametrize("value", [-0.1, -35.0])
def test_one_negative_gauge_value_is_reported_and_counts_for_nothing(tmp_path, value):
    frame = table(with_value(RAIN, 30, value))
    frame.loc[30, ["Tair (degC)", "LWdown (W/m2)"]] = -1, 260  # so that it is all the snow there is
    result, told = converted(saved(frame, tmp_path), tmp_path, **SITE)
    assert millimetres(result) == pytest.approx(RAIN)
    assert f"1 negative value set to 0, the first {value:g} mm at 2019-05-15 07:00" in told


def test_precipitation_of_the_wrong_sign_is_refused(tmp_path):
    with pytest.raises(dephy.DephyError, match=r"outside 0 to 0\.1"):
        from_table(-RAIN, tmp_path)


@pytest.mark.parametrize(
    ("frame", "code", "words"),
    [
        (table(RAIN / 3600), "precipitation-total", "only 0.00583 mm in 6 days"),
        (table(RAIN * 100), "precipitation-total", "2,100 mm in 6 days"),
        (table(light=1.9 * LIGHT), "excess-shortwave", "top of the atmosphere"),
        (table(light=LIGHT / 1000), "shortwave-total", "% of what reaches"),
        (table(light=np.r_[LIGHT[:48], np.zeros(72), LIGHT[120:]]), "frozen", "stays at 0 W/m2"),
        (table().assign(**{"Wind (m/s)": 0}), "frozen", "for 6 days"),
        (
            table().assign(**{"PSurf (hPa)": np.r_[np.arange(980, 1004), [990] * 120]}),
            "frozen",
            "for 5 days",
        ),
    ],
)
def test_implausible_weather_is_told_by_convert_and_by_check(tmp_path, frame, code, words):
    assert words in converted(saved(frame, tmp_path), tmp_path, **SITE)[1]
    found = findings(tmp_path / "converted.nc")[code]
    assert found["severity"] == "warning" and words in found["message"]


def test_extremes_that_are_real_give_no_finding(tmp_path):
    desert = forcing(days=200, lat=[24])
    desert.Rainf.values[:], desert.Snowf.values[:], desert.Qair.values[:] = 0, 0, desert.Qair / 2
    desert.Rainf.values[100:110] = 1e-7
    night = forcing("2002-10-20", days=60, lat=[78])
    night.PSurf.values[:], night.Wind_N.values[:] = 90_000, 0
    monsoon = forcing(days=6, lat=[25])
    monsoon.Rainf.values[:] *= 30  # 780 mm
    files = (save(data, tmp_path / f"{n}.nc") for n, data in enumerate((desert, night, monsoon)))
    assert not findings(*files, "--each")


def test_a_gap_in_the_temperature_loses_no_water(tmp_path):
    frame = table()
    frame.loc[7:8, "Tair (degC)"] = np.nan
    result, _ = converted(saved(frame, tmp_path), tmp_path, fill_gaps=2, **SITE)
    assert millimetres(result) == pytest.approx(RAIN) and not result.Snowf.any()


def test_thinned_sums_under_other_names_or_units(tmp_path):
    data = era5().isel(valid_time=slice(2, None, 3))
    data["tp"] = (1000 * data.tp).assign_attrs(units="mm")
    result, _ = converted(data.rename(tp="Precip", strd="LWdown"), tmp_path)
    assert millimetres(result) == pytest.approx(3 * RAIN[2::3])  # the longwave tells
    assert (
        "--accumulation Precip=last-hour" in converted(with_radiation_as_rates(data), tmp_path)[1]
    )
