"""An export gives the nearest set-up that its model has, and says how near that is."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import dephy
from dephy.exporter_kit import edited, nearest_threshold
from dephy_core.exchange.record import read_record
from made_up import Forced, values

GRID = {"levels": "0:6000:500", "times": "0:12:6 h"}
CP, LV = 1004.7, 2.5008e6


def case(initial=lambda initial: None, forcing=lambda forcing: None, **grid):
    change_initial, change_forcing = initial, forcing
    variant = Forced.variant(
        "PLAIN/TEST",
        define_initial=lambda initial: change_initial(initial),
        define_forcing=lambda forcing: change_forcing(forcing),
    )
    return dephy.build(variant, **(GRID | grid))


@pytest.fixture(scope="module")
def plain():
    return case()


def model_without(*features, verdicts=lambda driver: (), change=None):
    class Model(dephy.Exporter):
        name, description, target = "model", "A test", "Model 1"
        exact = tuple(set(dephy.FEATURES) - set(features))
        own_features = ("my-limit",)
        jobs = []

        def assess(self, driver, options):
            return verdicts(driver)

        def write(self, job):
            self.jobs.append(job)
            (job.folder / "case.txt").write_text("a case")
            if change:
                job.record(change(job.driver))

    return Model


def exported(folder, model, made, allow=()):
    """Return the job and the verdicts, which the record and `assess` must agree with."""
    done = dephy.export(model, made, folder, allow=allow)
    job = model.jobs[-1]
    assert list(done.verdicts) == dephy.assess(model, made)
    assert read_record(done.record).driver.setup.flags == job.recorded.setup.flags
    assert all(report.ok for report in dephy.Build(job.definition, job.driver).reports)
    return job, {each.feature: each for each in done.verdicts}


def cloud(name, amount):
    return lambda initial: initial.profile(
        name, {0: 0, 500: 0, 1000: amount, 1500: 0, 6000: 0}, "kg/kg"
    )


def test_a_trace_of_ice_is_no_obstacle(tmp_path):
    job, verdicts = exported(tmp_path, model_without("initial-ice"), case(cloud("qi", 1e-8)))
    assert not values(job.driver, "qi").any() and verdicts["initial-ice"].level == "approximated"
    # 1e-8 of a triangle 1000 m wide, in air of 1.04 kg/m3
    assert "0.0052 g/m2" in verdicts["initial-ice"].text


def test_a_cloud_needs_allow_and_then_keeps_its_water_and_heat(tmp_path):
    made, model = case(cloud("ql", 4e-4)), model_without("initial-liquid")
    with pytest.raises(dephy.DephyError, match=r"at most 0.4 g/kg\n.*--allow initial-liquid$"):
        dephy.export(model, made, tmp_path)
    job, _ = exported(tmp_path, model, made, "initial-liquid")
    assert not values(job.driver, "ql").any()
    np.testing.assert_allclose(values(job.driver, "qv"), values(made.driver, "qt"))
    cooling = values(made.driver, "ta") - values(job.driver, "ta")
    assert cooling.max() == pytest.approx(LV * 4e-4 / CP, rel=1e-4)


def test_allowed_ice_becomes_liquid_if_the_model_has_that(tmp_path):
    made = case(cloud("qi", 4e-4))
    job, _ = exported(tmp_path, model_without("initial-ice"), made, "initial-ice")
    assert values(job.driver, "ql").max() == pytest.approx(4e-4)
    job, _ = exported(tmp_path, model_without("initial-ice", "initial-liquid"), made, "initial-ice")
    np.testing.assert_allclose(values(job.driver, "qv"), values(made.driver, "qt"))


def both_or_neither(driver):
    return dephy.exporter_kit.Surface(dephy.exporter_kit.Column(driver)).verdicts()


def test_a_temperature_with_both_fluxes_is_forced_by_the_fluxes(tmp_path):
    def define(forcing):
        forcing.surface_temperature(295, "K")
        forcing.series("hfss", 40, unused=True)

    made = case(forcing=define)
    job, verdicts = exported(tmp_path, model_without(verdicts=both_or_neither), made)
    for each in (job.driver, job.definition):
        assert (
            each.attrs["surface_forcing_temp"]
            == each.attrs["surface_forcing_moisture"]
            == "surface_flux"
        )
    assert "hfss is 40 W/m2" in verdicts["surface-temperature"].text
    job, _ = exported(tmp_path, model_without(), made)  # a model that can keeps the temperature
    assert job.driver.attrs["surface_forcing_temp"] == "ts"


def stepped(forcing):
    forcing.nudging("theta", rate={0: 0, 2500: 0, 3000: 1 / 7200, 6000: 1 / 7200})


def test_an_allowed_nudging_profile_becomes_a_threshold_if_the_model_has_one(tmp_path):
    made = case(forcing=stepped)
    job, _ = exported(tmp_path, model_without("nudging-profile"), made, "nudging-profile")
    for each in (job.driver, job.definition):
        assert (each.attrs["nudging_theta"], each.attrs["zh_nudging_theta"]) == (7200, 2750)
        assert "nudging_constant_theta" not in each
    assert "in 2 h above 2750 m (the rate is off by 0%" in (tmp_path / "README.md").read_text()

    def no_threshold(driver):
        if (how := driver.setup.nudging.get("ta")) and how.above_height:
            yield dephy.Support("temperature-nudging", "impossible")

    model = model_without("nudging-profile", verdicts=no_threshold)
    job, verdicts = exported(tmp_path, model, made, "nudging-profile")
    assert job.driver.attrs["nudging_theta"] == 0 and "left out" in verdicts["nudging-profile"].text


@given(st.lists(st.floats(1e-6, 1e-3), min_size=13, max_size=13))
def test_no_threshold_fits_better_than_the_nearest(plain, rates):
    rates, z = np.array(rates), plain.driver.levels
    how, misfit = nearest_threshold(edited(plain.driver, {"nudging_constant_ta": rates}), "ta")

    def error(height, rate):
        return np.linalg.norm(rates - rate * (z >= height)) / np.linalg.norm(rates)

    assert error(how.above_height, 1 / how.timescale) == pytest.approx(misfit, abs=1e-3)
    assert all(misfit <= error(height, rates[z >= height].mean()) + 1e-6 for height in z)


def test_an_allowed_radiative_tendency_joins_the_advection(plain, tmp_path):
    job, _ = exported(tmp_path, model_without("radiative-tendency"), plain, "radiative-tendency")
    assert job.driver.setup.radiation == job.definition.setup.radiation == "off"
    assert values(job.driver, "tnta_adv")[0, 0] * 86400 == pytest.approx(-2 - 1.5)


def test_an_allowed_velocity_becomes_the_other_one(plain, tmp_path):
    job, _ = exported(tmp_path, model_without("vertical-velocity"), plain, "vertical-velocity")
    assert (job.driver.attrs["forc_wa"], job.driver.attrs["forc_wap"]) == (0, 1)
    assert values(job.driver, "wap").max() == pytest.approx(1.0 * 9.81 * 0.007, rel=0.01)


def test_assess_check_and_export_agree_on_a_chain_of_losses(plain, tmp_path):
    model = model_without("heat-flux", "interactive-heat", "geostrophic-wind")
    names = ["geostrophic-wind", "heat-flux", "interactive-heat"]
    assert [v.feature for v in dephy.assess(model, plain) if v.level == "impossible"] == names
    errors = dephy.check(plain, format=model)[1].errors
    assert sorted(each.remedy.split()[-1].rstrip(".") for each in errors) == names
    with pytest.raises(dephy.DephyError) as refusal:
        dephy.export(model, plain, tmp_path, allow="heat-flux")
    first, wind, without_wind, heat, _, remedy = str(refusal.value).splitlines()
    assert first == "cannot export PLAIN/TEST to model:"
    assert wind.startswith("- model cannot express geostrophic-wind")
    assert without_wind.startswith("  With --allow, ")
    assert "ug is 5 m/s and vg is 1 m/s" in without_wind and "interactive-heat" in heat
    assert remedy.endswith(f"--allow {','.join(names)}")


def test_no_allow_passes_a_known_crash_but_a_loss_may_remove_it(plain, tmp_path):
    def crash(driver):
        if "wa" in driver.setup.active:
            yield dephy.Support("my-limit", "impossible", "it stops", allowable=False)

    with pytest.raises(dephy.DephyError, match="would fail on my-limit: it stops\n--allow does"):
        dephy.export(model_without(verdicts=crash), plain, tmp_path, allow="my-limit")
    assert not dephy.check(plain, format=model_without(verdicts=crash))[1].ok
    model = model_without("vertical-velocity", verdicts=crash)
    assert "my-limit" not in exported(tmp_path, model, plain, "vertical-velocity")[1]


def test_a_name_that_is_not_needed_is_accepted(plain, tmp_path):
    allow = ["initial-ice", "start-date", "times", "my-limit"]
    assert not exported(tmp_path, model_without(), plain, allow)[0].allowed


def test_the_record_holds_the_case_that_the_exporter_made(plain, tmp_path):
    model = model_without(change=lambda d: edited(d, {"z0": 0.5}, surface_type="ocean"))
    record = read_record(dephy.export(model, plain, tmp_path).record)
    assert record.changed == ("z0", "surface_type") and (values(record.driver, "z0") == 0.5).all()
    with pytest.raises(dephy.DephyError, match=r"z0 needs values of shape \(3,\)"):
        edited(plain.driver, {"z0": [1, 2]})


def test_a_moving_column_is_told_in_km(plain):
    moving = edited(plain.driver, {"lat": [45, 45.5, 46]})
    (*_, loss) = dephy.assess(model_without("moving-column"), replace(plain, driver=moving))
    assert "111 km from its start" in loss.text


def test_a_refusal_points_to_a_subcase_that_needs_no_loss(tmp_path):
    with pytest.raises(dephy.DephyError, match="subcase, BOTANY/NUDGINGABOVE040, exports with no"):
        dephy.export(model_without("nudging-profile"), "BOTANY/REF040", tmp_path, times="0:1:1 h")
