"""The argument of the hook `define_initial`."""

from collections.abc import Mapping
from typing import Any, Unpack

from numpy.typing import ArrayLike

from dephy_core.build.attributes import require_netcdf_name
from dephy_core.build.builder import Builder, require_variable
from dephy_core.build.quantities import numbers
from dephy_core.build.values import Levels, Values
from dephy_core.errors import DephyError
from dephy_core.io.tables import Table
from dephy_core.model.container import Stored
from dephy_core.model.vocabulary import VARIABLES

_LEVEL_COLUMNS = {"z": "m", "zh": "m", "height": "m", "p": None, "pa": None, "pressure": None}
_COLUMN_ALIASES = {
    "temperature": "ta",
    "temp": "ta",
    "u": "ua",
    "v": "va",
    "t": "ta",
    "rh": "hur",
    "p": "pa",
    "pressure": "pa",
}


class Initial(Builder):
    """The state at the start.

    A case gives the surface pressure, both wind components, a temperature (ta, theta or thetal)
    and a humidity (qv, qt, rv, rt or hur). Condensate and tke are optional.
    """

    def surface_pressure(self, value: Values, units: str | None = None) -> None:
        """Set the surface pressure."""
        self._draft.declare("ps", value, units, {})

    def surface(self, name: str, value: Values, units: str | None = None) -> None:
        """Set ts, thetas or mrsos. One that is also a forcing starts from it by default."""
        require_variable(name, initial=True, profile=False)
        self._draft.declare(name, value, units, {})

    def profile(
        self, name: str, values: Values, units: str | None = None, **levels: Unpack[Levels]
    ) -> None:
        """Set a profile, such as `profile("qt", {0: 17.0, 520: 16.3}, "g/kg")`."""
        require_variable(name, initial=True, profile=True)
        self._draft.declare(name, values, units, levels)

    def wind(
        self, u: Values, v: Values, units: str | None = None, **levels: Unpack[Levels]
    ) -> None:
        """Set the eastward and northward wind, in m/s by default."""
        self.profile("ua", u, units, **levels)
        self.profile("va", v, units, **levels)

    def sounding(self, table: Table, **units: str) -> None:
        """Set a profile from each column of a table. The first of z and p gives the levels.

        Columns carry the format's names (or u, v, T, rh). Their units come from the table, or from
        keywords such as `qv="g/kg"`.
        """
        units = {name.lower(): unit for name, unit in units.items()}
        for name in units:
            table[name]
        first = next((name for name in table if name.lower() in _LEVEL_COLUMNS), None)
        if first is None:
            raise DephyError(f"a sounding needs a column z or p, but has {', '.join(table)}")
        # Times of measurement and remarks are no profiles.
        columns = [name for name in table if name != first and table[name].dtype.kind == "f"]
        known = {name: units.get(name.lower(), table.units.get(name)) for name in table}
        level_units = known[first] or _LEVEL_COLUMNS[first.lower()]
        if level_units is None:
            raise DephyError(f"give the unit of {first}, such as 'hPa'")
        for column in columns:
            name = _COLUMN_ALIASES.get(column.lower(), column.lower())
            name = "zh" if name in ("z", "height") else name
            self.profile(
                name, table[column], known[column], levels=table[first], level_units=level_units
            )

    def extra(
        self, name: str, values: ArrayLike, units: str, *, dim: str | None = None, **attrs: Any
    ) -> None:
        """Carry a variable that the format lacks into both files, as it is: a snow profile, say.

        An array needs the name of its own dimension.
        """
        array, _ = numbers(values)
        for each in (name, dim or name):
            require_netcdf_name(each)
            if each in VARIABLES or each in ("t0", "time", "lev") or each.startswith("time"):
                raise DephyError(f"{each} is a name of the format; an extra needs its own")
        if array.ndim != (dim is not None):
            raise DephyError(f"{name}: an extra is one number, or one row with its dim=")
        extras: Mapping[str, Stored] = self._draft.extras
        for other, stored in extras.items():
            if other != name and stored.dims == (dim,) and len(stored.values) != len(array):
                raise DephyError(f"{name} has {len(array)} values, {other} {len(stored.values)}")
        about = {"standard_name": name, "units": units, **attrs}
        self._draft.extras[name] = Stored((dim,) if dim else (), array, about)
