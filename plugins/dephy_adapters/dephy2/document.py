"""The form of the 2015 document: two dimensions, tend_* and nudge_*, fluxes positive downward."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dephy import ExportJob, Support, toolkit
from dephy.physics import is_steady
from dephy_adapters._testbed.column import Column
from dephy_adapters.dephy2.dialect import LETTERS, Dialect, variable

_CONSTANTS = {"orog": "orog", "albedo": "alb", "emiss": "emis", "heat_rough": "z0h"}
_DRY = "the format cannot say it: set the model's surface to be dry"


class Document(Dialect):
    """No model reads this form as it stands; the verdicts are on what the file can say."""

    exact = (
        *("wind-advection", "wind-nudging", "initial-liquid", "initial-ice", "friction-velocity"),
        *("interactive-heat", "interactive-momentum", "heat-roughness", "albedo", "emissivity"),
        *("landice", "seaice", "varying-surface-pressure"),
    )
    impossible = {
        "humidity-nudging": "the document has no flag for it (dialect=musc has)",
        "nudging-threshold": "the document nudges at all levels (dialect=musc has thresholds)",
    }

    def sampled(self) -> Column:
        return Column(self.driver, self.driver.times, self.driver.levels)

    def assess(self) -> Iterator[Support]:
        fields = self.driver.fields
        yield from self.surface.verdicts(dry=Support("", "approximated", _DRY))
        for feature, names in (
            ("albedo", ["alb"]),
            ("emissivity", ["emis"]),
            ("skin-temperature", ["tskin", "ts_forc"] * (self.surface.forcing == "none")),
        ):
            if not all(is_steady(fields[name].values) for name in names if name in fields):
                yield Support(feature, "approximated", "its first value is held")

    def write(self, job: ExportJob) -> None:
        column = self.column
        values: dict[str, Any] = self.profiles() | self.advection() | self._surface()
        values["theta"] = column.state("theta")
        if column.on("tnta_rad"):
            cooling = column["tnta_rad"]
            values["radcool"] = cooling[:, 0] if is_steady(cooling.T) else cooling
        variables = {
            "height": variable("height", ("lev",), column["zh"][0]),
            "pressure": variable("pressure", ("lev",), column["pa"][0]),
        }
        for name, each in values.items():
            variables[name] = variable(name, ("time", "lev")[: np.ndim(each)], each)
        toolkit.save_netcdf(self.file(variables, self._flags()), job.folder / "cas.nc")
        job.settings.append(
            "This is the form of the 2015 document, with fluxes positive downward. LMDZ and MUSC"
            " cannot read it: say --set dialect=lmdz or dialect=musc for them."
        )
        job.settings.append(
            "Where the document gives no name, the attributes are startDate, endDate, latitude,"
            " longitude, surfaceType, flux_forcing, radiation_on and forc_ustar. The Coriolis force"
            " acts if the file has ug and vg."
        )
        if np.ndim(values.get("radcool", 0)) == 2:
            job.settings.append(
                "radcool is a profile, as in real files; the document has a series."
            )

    def _surface(self) -> dict[str, Any]:
        column, surface, fields = self.column, self.surface, self.driver.fields
        values: dict[str, Any] = {"ps": column["ps_forc"]}
        values |= {name: column.first(own) for name, own in _CONSTANTS.items() if own in fields}
        if surface.forcing == "fluxes":
            sensible, latent = self.fluxes()
            values |= {"sfc_sens_flux": -sensible, "sfc_lat_flux": -latent}
        if "ts_forc" in fields or "tskin" in fields:
            skin = column.skin_temperature()
            values |= {"t_skin": skin[0]} if surface.forcing == "none" else {"ts": skin}
        if surface.wind != "none":
            stress = column[surface.wind]
            values |= {"ustar": stress} if surface.wind == "ustar" else {"mom_rough": stress[0]}
        return values

    def _flags(self) -> dict[str, Any]:
        column, setup = self.column, self.driver.setup
        return {
            "latitude": column.first("lat"),
            "longitude": column.first("lon"),
            "surfaceType": setup.surface_type,
            **{f"tend_{x}": int(column.acts(f"tn{form}_adv")) for x, form in LETTERS.items()},
            "tend_w": int(self.vertical),
            "tend_rayo": int(setup.radiation == "tend"),
            **{f"nudge_{letter}": self.timescale(letter) for letter in "uvt"},
            "nudge_w": 0,
            "flux_forcing": int(self.surface.forcing == "fluxes"),
            "radiation_on": int(setup.radiation == "on"),
            "forc_ustar": int(self.surface.wind == "ustar"),
        }
