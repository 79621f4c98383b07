"""The argument of the hook `define_forcing`."""

from collections.abc import Mapping
from typing import Any, Unpack

from dephy_core.build.builder import Builder, require_variable
from dephy_core.build.quantities import Amount, level, seconds
from dephy_core.build.values import Axes, Times, Values, to_field
from dephy_core.errors import DephyError, require_choice
from dephy_core.model.field import Field
from dephy_core.model.setup import FLAGGED, RADIATIVE_TENDENCIES, SHORTEST_TIMESCALE, Nudging
from dephy_core.model.vocabulary import FORCED, HUMIDITIES, TEMPERATURES, VARIABLES


class Forcing(Builder):
    """What acts on the column during the run. Each method raises the flags that it implies.

    What is not declared is left to the model: its radiation scheme runs, and its surface is
    interactive. Tendencies are added to the state; fluxes and wa are positive upward.
    """

    def _switch_on(
        self, name: str, values: Values, units: str | None, axes: Mapping[str, Any]
    ) -> None:
        self._draft.declare(name, values, units, axes, active=True)

    def field(
        self, name: str, values: Values, units: str | None = None, **axes: Unpack[Axes]
    ) -> Field:
        """Return a variable on axes of its own without declaring it, to pass to another method.

        This serves where one call takes two variables, such as ug and vg, whose axes differ.
        """
        require_choice("variable", name, VARIABLES)
        return to_field(name, values, units, axes, self._draft.start)

    def advection(
        self, name: str, values: Values, units: str | None = None, **axes: Unpack[Axes]
    ) -> None:
        """Prescribe the advective tendency of ta, theta, thetal, qv, qt, rv, rt, ua or va."""
        require_choice("advected variable", name, FORCED)
        self._switch_on(f"tn{name}_adv", values, units, axes)

    def radiation(self, mode: str) -> None:
        """Turn the model's radiation "on" or "off". For the third mode, see radiative_tendency."""
        if mode == "tend":
            raise DephyError("radiation is 'tend' once you call forcing.radiative_tendency")
        require_choice("radiation mode", mode, ("on", "off"))
        draft = self._draft
        if draft.fresh.intersection(RADIATIVE_TENDENCIES) & draft.active:
            raise DephyError(f"radiation cannot be {mode!r} with a radiative tendency")
        for name in draft.active.intersection(RADIATIVE_TENDENCIES):
            draft.remove(name)
        draft.radiation = mode == "on"
        draft.fresh.add(f"radiation {mode}")

    def radiative_tendency(
        self, name: str, values: Values, units: str | None = None, **axes: Unpack[Axes]
    ) -> None:
        """Prescribe the radiative tendency of ta, theta or thetal, in place of the model's."""
        require_choice("temperature", name, TEMPERATURES)
        if "radiation on" in self._draft.fresh:
            raise DephyError("radiation cannot be 'on' with a radiative tendency")
        self._switch_on(f"tn{name}_rad", values, units, axes)
        self._draft.radiation = False

    def vertical_velocity(
        self, values: Values, units: str | None = None, **axes: Unpack[Axes]
    ) -> None:
        """Prescribe wa, negative for subsidence. The model computes vertical advection from it."""
        self._switch_on("wa", values, units, axes)

    def pressure_velocity(
        self, values: Values, units: str | None = None, **axes: Unpack[Axes]
    ) -> None:
        """Prescribe wap (omega), positive for subsidence."""
        self._switch_on("wap", values, units, axes)

    def geostrophic_wind(
        self, u: Values, v: Values, units: str | None = None, **axes: Unpack[Axes]
    ) -> None:
        """Prescribe the geostrophic wind, in m/s by default. This turns on the Coriolis force."""
        self._switch_on("ug", u, units, axes)
        self._switch_on("vg", v, units, axes)

    def nudging(
        self,
        name: str,
        target: Values | None = None,
        units: str | None = None,
        *,
        timescale: Amount = None,
        above: Amount = None,
        rate: Values | None = None,
        rate_units: str | None = None,
        **axes: Unpack[Axes],
    ) -> None:
        """Relax a variable towards `target`, by default its initial profile.

        Give either a `timescale` ("3 h"), acting everywhere or `above` a height or a pressure
        ("3000 m", "50 hPa"), or the profile of its inverse, `rate`, in 1/s by default.
        """
        require_choice("nudged variable", name, FORCED)
        if (timescale is None) == (rate is None) or (rate is not None and above is not None):
            raise DephyError(f"nudging of {name}: give timescale= (with above=, if any) or rate=")
        how = Nudging(None) if timescale is None else _timed(name, timescale, above)
        target = self[name] if target is None else target
        self._switch_on(f"{name}_nud", target, units, _axes_for(target, axes, rate is not None))
        if rate is not None:
            rate_units = rate_units or (None if hasattr(rate, "units") else "s-1")
            shared = _axes_for(rate, axes, not isinstance(target, Field))
            self._switch_on(f"nudging_constant_{name}", rate, rate_units, shared)
        self._draft.nudging[name] = how

    def surface_fluxes(
        self,
        *,
        sensible: Values | None = None,
        latent: Values | None = None,
        units: str | None = None,
        **times: Unpack[Times],
    ) -> None:
        """Prescribe the upward sensible heat flux, latent heat flux or both, in W/m2 by default."""
        if sensible is None and latent is None:
            raise DephyError("give sensible=, latent= or both")
        for name, values in (("hfss", sensible), ("hfls", latent)):
            if values is not None:
                self._switch_on(name, values, units, times)

    def kinematic_flux(
        self, name: str, values: Values, units: str | None = None, **times: Unpack[Times]
    ) -> None:
        """Prescribe the upward surface flux of theta ("K m/s") or qv, qt, rv, rt ("g/kg m/s")."""
        require_choice("variable for a kinematic flux", name, ("theta", *HUMIDITIES))
        self._switch_on(f"wp{name}p_s", values, units, times)

    def surface_temperature(
        self,
        values: Values,
        units: str | None = None,
        *,
        potential: bool = False,
        **times: Unpack[Times],
    ) -> None:
        """Prescribe the surface temperature, from which the model computes the heat flux."""
        self._switch_on("thetas_forc" if potential else "ts_forc", values, units, times)

    def radiative_surface_temperature(
        self, values: Values, units: str | None = None, **times: Unpack[Times]
    ) -> None:
        """Give a surface temperature that radiation alone is to use."""
        self._draft.declare("ts_forc", values, units, times)
        known = self._draft.metadata
        known["other"] = {**known.get("other", {}), "surface_radiation_temp": "ts"}

    def soil_water_stress(self, beta: Values, **times: Unpack[Times]) -> None:
        """Prescribe evaporation as a share of the potential one: 0 if dry, 1 if wet."""
        self._switch_on("beta", beta, None, times)

    def soil_water(self, values: Values, units: str | None = None, **times: Unpack[Times]) -> None:
        """Prescribe the water in the top 10 cm of soil, in kg/m2 by default."""
        self._switch_on("mrsos_forc", values, units, times)

    def roughness(
        self,
        momentum: Values,
        units: str | None = None,
        *,
        heat: Values | None = None,
        moisture: Values | None = None,
        **times: Unpack[Times],
    ) -> None:
        """Prescribe roughness lengths, in m by default; the model computes the stress from z0."""
        self._switch_on("z0", momentum, units, times)
        for name, values in (("z0h", heat), ("z0q", moisture)):
            if values is not None:
                self._draft.declare(name, values, units, times)

    def friction_velocity(
        self, values: Values, units: str | None = None, **times: Unpack[Times]
    ) -> None:
        """Prescribe ustar, in m/s by default."""
        self._switch_on("ustar", values, units, times)

    def series(
        self,
        name: str,
        values: Values,
        units: str | None = None,
        *,
        unused: bool = False,
        **times: Unpack[Times],
    ) -> None:
        """Give a series that has no flag: ps_forc, tskin, alb, emis, z0h, z0q, sza or i0.

        With `unused`, any other series is carried for information, with its flag down.
        """
        require_variable(name, initial=False, profile=False)
        _require_no_flag(name, unused)
        self._draft.declare(name, values, units, times)

    def profile(
        self,
        name: str,
        values: Values,
        units: str | None = None,
        *,
        unused: bool = False,
        **axes: Unpack[Axes],
    ) -> None:
        """Give a profile that has no flag: o3, pa_forc or zh_forc. `unused` is as for series."""
        require_variable(name, initial=False, profile=True)
        _require_no_flag(name, unused)
        self._draft.declare(name, values, units, axes)


def _require_no_flag(name: str, unused: bool) -> None:
    if name in FLAGGED and not unused:
        raise DephyError(
            f"{name} would not be applied this way: use the method of Forcing that prescribes it,"
            " or say unused=True"
        )


def _axes_for(values: Values, axes: Mapping[str, Any], shared: bool) -> Mapping[str, Any]:
    """Return those of the axes that suit `values`, where a target and a rate share them."""
    if shared and isinstance(values, Field):
        return {}
    if shared and isinstance(values, Mapping):
        return {key: value for key, value in axes.items() if key.endswith("_units")}
    return axes


def _timed(name: str, timescale: Amount, above: Amount) -> Nudging:
    length = seconds(timescale)
    if not SHORTEST_TIMESCALE <= length < 2**31:
        raise DephyError(
            f"nudging of {name}: a time scale of {length:g} s is not possible (the least is"
            f" {SHORTEST_TIMESCALE} s); write its unit, as in '3 h'"
        )
    if above is None:
        return Nudging(round(length), above_height=0.0)
    threshold, axis = level(above)
    if threshold < 0:
        raise DephyError(f"nudging of {name}: above={above!r} is negative")
    return Nudging(round(length), *((threshold, None) if axis == "zh" else (None, threshold)))
