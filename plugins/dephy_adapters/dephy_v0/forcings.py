"""The forcings that the flags of a version 0 file switch on."""

from dephy import VARIABLES, DephyError, Field, ImportJob
from dephy.toolkit import require_choice
from dephy_adapters.dephy_v0.contents import Contents
from dephy_adapters.dephy_v0.names import FORCED, HUMIDITIES, NAMES, SWITCHES, TEMPERATURES

SURFACE_TYPES = ("ocean", "land", "landice", "seaice")
SURFACE_FORCINGS = ("surfaceFlux", "Flux", "ts", "none")


class Forcings:
    """Declares them, and asks where a flag and the variables disagree."""

    def __init__(self, job: ImportJob, contents: Contents) -> None:
        self._job, self._forcing, self._contents = job, job.forcing, contents

    def declare(self) -> None:
        """Declare every forcing of the file."""
        self._large_scale()
        self._radiation()
        self._nudging()
        self._heat()
        self._wind()
        self._idle()

    def _promised(self, flag: str, *names: str) -> list[Field]:
        """Return the variables that a flag promises; none, if the user does without them."""
        contents = self._contents
        if absent := [NAMES[name].name for name in names if not contents.has(name)]:
            defect = f"{flag} = {contents.text(flag)}, but the file has no {' or '.join(absent)}"
            remedy = "Import the case's other file or, to do without that forcing"
            self._job.require("missing", f"{defect}. {remedy}")
            self._job.notes.append(f"{defect}: that forcing is left out.")
            return []
        return [contents.field(name) for name in names]

    def _large_scale(self) -> None:
        for flag, names in SWITCHES.items():
            require_choice(f"value of {flag}", self._contents.text(flag) or "0", ("0", "1"))
            fields = self._promised(flag, *names) if self._contents.number(flag) else []
            if not fields:
                continue
            if flag == "forc_geo":
                self._forcing.geostrophic_wind(fields[0], fields[1])
            elif flag == "forc_w":
                self._forcing.vertical_velocity(fields[0])
            elif flag == "forc_omega":
                self._forcing.pressure_velocity(fields[0])
            else:
                self._forcing.advection(names[0][2:-4], fields[0])

    def _radiation(self) -> None:
        flags = {name: f"rad_{FORCED[name].name}" for name in TEMPERATURES}
        modes = {name: self._contents.text(flag) or "0" for name, flag in flags.items()}
        for name, mode in modes.items():
            require_choice(f"value of {flags[name]}", mode, ("0", "1", "adv"))
        chosen = self._job.options["radiation"]
        if not any(map(self._contents.text, flags.values())):
            self._job.require("radiation", "it has no rad_temp, rad_theta or rad_thetal")
        if {"1", "adv"} <= {*modes.values()}:
            self._job.require("radiation", "its radiation is both prescribed and in the advection")
        # A DEF file raises the flag of one form of temperature only; the others stay at 0.
        given = [name for name, mode in modes.items() if mode == "1"]
        if chosen == "tend" and not given:
            given = [name for name in TEMPERATURES if self._contents.has(f"tn{name}_rad")]
            if not given:
                raise DephyError("radiation=tend needs temp_rad, theta_rad or thetal_rad")
        if chosen in ("on", "off") or not given:
            self._forcing.radiation(chosen or ("off" if "adv" in modes.values() else "on"))
            return
        self._forcing.radiation("off")
        for name in given:
            for field in self._promised(flags[name], f"tn{name}_rad"):
                self._forcing.radiative_tendency(name, field)

    def _nudging(self) -> None:
        for name, old in FORCED.items():
            flag = f"nudging_{old.name}"
            timescale = self._contents.number(flag)
            for target in self._promised(flag, f"{name}_nud") if timescale else ():
                height, pressure = (self._contents.number(f"{axis}_{flag}") for axis in "zp")
                above = f"{height:f} m" if height and height > 0 else None
                if pressure is not None and (height is None or (above and target.axis == "pa")):
                    above = f"{pressure:f} Pa"
                self._forcing.nudging(name, target, timescale=timescale, above=above)

    def _choice(self, flag: str, option: str, choices: tuple[str, ...]) -> str:
        """Return an attribute that must be one of `choices`; the option overrides it."""
        value = self._job.options[option] or self._contents.text(flag)
        if value not in choices:
            problem = f"its {flag} is {value!r:.40}" if value else f"it has no {flag}"
            return str(self._job.require(option, problem))
        return str(value)

    def _heat(self) -> None:
        forcing, contents, flag = self._forcing, self._contents, "surfaceForcing"
        self._job.attributes.surface(self._choice("surfaceType", "surface_type", SURFACE_TYPES))
        mode = self._choice(flag, "surface_forcing", SURFACE_FORCINGS)
        if mode == "surfaceFlux":
            for field in self._promised(flag, "hfss"):
                forcing.surface_fluxes(sensible=field)
            for field in self._promised(flag, "hfls"):
                forcing.surface_fluxes(latent=field)
        elif mode == "Flux":
            moist = [name for name in HUMIDITIES if contents.has(f"wp{name}p_s")] or ["qt"]
            for name in ("theta", *moist):
                for field in self._promised(flag, f"wp{name}p_s"):
                    forcing.kinematic_flux(name, field)
        elif mode == "ts":
            for field in self._promised(flag, "ts_forc"):
                forcing.surface_temperature(field)
        if mode != "ts" and contents.has("ts_forc"):
            forcing.series("tskin", contents.field("ts_forc"))
            if forcing["tskin"].values.min() == forcing["tskin"].values.max():
                self._job.notes.append(
                    f"ts, a constant {forcing['tskin'].values[0]:g} K that does not set the fluxes,"
                    " is kept as tskin; it may be a placeholder."
                )
        moisture = contents.text("surfaceForcingMoisture")
        if moisture == "betaevap" and mode in ("ts", "none"):
            if (share := contents.number("betaevap")) is None:
                raise DephyError("surfaceForcingMoisture is betaevap, but betaevap is absent")
            forcing.soil_water_stress(share)
        elif moisture not in ("", "none", mode):
            defect = f"surfaceForcingMoisture = {moisture!r:.40} cannot go with {flag} = {mode}"
            self._job.require("missing", f"{defect}. To do without it")
            self._job.notes.append(f"{defect}: it is left out.")

    def _wind(self) -> None:
        contents, flag = self._contents, "surfaceForcingWind"
        mode, z0 = contents.text(flag) or "none", self._job.options["z0"] or contents.number("z0")
        require_choice(f"value of {flag}", mode, ("z0", "ustar", "none"))
        for field in self._promised(flag, "ustar") if mode == "ustar" else ():
            self._forcing.friction_velocity(field)
        if mode == "z0" or (mode == "none" and self._job.options["z0"]):
            self._forcing.roughness(
                z0 or self._job.require("z0", f"{flag} is z0, but none is given")
            )
        elif z0:
            self._forcing.series("z0", z0, unused=True)

    def _idle(self) -> None:
        """Carry the forcings that no flag switches on, unless they are nil."""
        for name in NAMES:
            known = VARIABLES[name]
            if known.initial or NAMES[name].name not in self._contents.unread():
                continue
            if (field := self._contents.field(name)).values.any():
                declare = self._forcing.profile if known.profile else self._forcing.series
                declare(name, field, unused=True)
