"""Repairs that need several fields together."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dephy_core.model.field import Field
from dephy_core.model.validity import HUR_FRACTION, Departure
from dephy_core.physics import thermo
from dephy_core.physics.hydrostatics import height_from_pressure


def repair_relative_humidity(fields: dict[str, Field], label: str) -> Iterator[Departure]:
    """Put hur in %. Published labels are unreliable, so the values decide."""
    if "hur" not in fields or not np.isfinite(fields["hur"].values).any():
        return
    hur = fields["hur"]
    peak = float(np.nanmax(hur.values))
    fraction = 0 < peak <= HUR_FRACTION
    state = [fields[name].values for name in ("pa", "ta", "rv") if name in fields]
    if fraction and len(state) == 3 and all(each.shape == hur.values.shape for each in state):
        fraction = bool(thermo.relative_humidity(*state).max() > 10 * peak)  # else truly dry air
    if fraction:
        fields["hur"] = replace(hur, values=hur.values * 100)
        message = f"it is a fraction (at most {peak:.3g}, labelled {label!r}), not %"
        yield Departure("hur-fraction", message, "hur", value=peak, repair="multiplied by 100")
    elif label != "%":
        yield Departure(
            "unit-label", f"it is in % but labelled {label!r}", "hur", repair="read as %"
        )


def repair_sea_level_heights(fields: dict[str, Field]) -> Iterator[Departure]:
    """Subtract the orography where the pressure shows that heights include it."""
    if not {"zh", "pa", "ps", "orog"} <= set(fields):
        return
    zh, pa, ps, orog = (float(fields[name].values.flat[0]) for name in ("zh", "pa", "ps", "orog"))
    if not np.array_equal(np.asarray(fields["zh"].levels), np.asarray(fields["pa"].levels)):
        return
    if abs(orog) < 20 or not 0.9 * ps < pa < 1.01 * ps:
        return
    above_ground = float(height_from_pressure([pa], [280.0], 0.0, ps)[0])
    # 280 K stands for any air, to 20 % in height.
    slack = 0.2 * abs(above_ground) + 0.1 * abs(orog) + 2
    if not abs(zh - orog - above_ground) <= slack < abs(zh - above_ground):
        return
    for name, field in fields.items():
        ground = fields["orog"].at(field.times)[:, None]
        if name in ("zh", "zh_forc"):
            field = replace(field, values=field.values - ground)
        # A profile that starts well under the orography is above ground already.
        if field.axis == "zh" and field.levels is not None and field.levels.min() > orog - slack:
            field = replace(field, levels=field.levels - ground)
        fields[name] = field
    message = (
        f"heights are above sea level: the lowest is {zh:.1f} m with orog = {orog:.1f} m,"
        f" where its pressure puts it {above_ground:.0f} m above the ground"
    )
    yield Departure("sea-level-heights", message, "zh", value=zh, repair="orog subtracted")
