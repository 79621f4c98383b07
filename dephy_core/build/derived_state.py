"""Every form of the initial state, for a hook that needs one which the case did not declare."""

import numpy as np

from dephy_core.arrays import Array
from dephy_core.build.column import initial_column
from dephy_core.build.draft import Draft
from dephy_core.build.grids import Plan, checked_levels
from dephy_core.build.record import Record
from dephy_core.io.repairs import repair_sea_level_heights
from dephy_core.model.drivers import temperature_of
from dephy_core.model.field import Axis, describe_level, levels_of, upward
from dephy_core.model.setup import missing_state
from dephy_core.model.validity import refuse
from dephy_core.physics.thermo import density

_STEPS = 2000  # of the hydrostatic integration, however few levels are asked for


def derived_state(draft: Draft, levels: Array, axis: Axis, adjust: bool) -> dict[str, Array]:
    """Return the initial profiles and the density on these levels, surface first."""
    refuse(missing_state({*draft.fields, "lat", "lon"}))
    fields = {name: draft.placed(each) for name, each in draft.fields.items()}
    list(repair_sea_level_heights(fields))  # the user is told of this when the case is complete
    ps = float(fields["ps"].values[0])
    levels = checked_levels(levels, axis, ps)

    grid = np.union1d(levels, np.linspace(ps if axis == "pa" else 0.0, levels[-1], _STEPS + 1))
    grid = grid[::-1] if axis == "pa" else grid
    column = initial_column(fields, grid, axis, Plan(saturation_adjustment=adjust), Record())
    column["rho"] = density(column["pa"], column["ta"], column["qv"], column["ql"] + column["qi"])

    temperature = temperature_of(fields)
    top, own_axis = levels_of(temperature)[0, -1], temperature.axis or "zh"
    if upward(column[own_axis][-1] - top, own_axis) > 1:  # m or Pa
        draft.notes.append(
            f"initial.column is asked for levels up to {describe_level(levels[-1], axis)}, but"
            f" {temperature.name} ends at {describe_level(top, own_axis)}. Above that, it keeps its"
            " last value"
        )
    wanted = np.isin(grid, levels)
    return {name: values[wanted] for name, values in column.items()}
