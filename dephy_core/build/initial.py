"""The argument of the hook `define_initial`."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any, Unpack

from numpy.typing import ArrayLike

from dephy_core.arrays import Array
from dephy_core.build.attributes import require_netcdf_name
from dephy_core.build.builder import Builder, require_variable
from dephy_core.build.changes import Declared
from dephy_core.build.derived_state import derived_state
from dephy_core.build.quantities import numbers, vertical
from dephy_core.build.values import Levels, Values
from dephy_core.errors import DephyError
from dephy_core.model.container import Stored
from dephy_core.model.field import Field
from dephy_core.model.units import convert_units
from dephy_core.model.vocabulary import CONDENSATES, HUMIDITIES, TEMPERATURES, VARIABLES

if TYPE_CHECKING:  # most cases have no sounding, and do not pay for importing its readers
    from dephy_core.io.soundings import Sounding

_DERIVED = ("zh", "pa", "rho", "hur", *TEMPERATURES, *HUMIDITIES, *CONDENSATES)


class Initial(Builder):
    """The state at the start: the argument of the hook `define_initial`.

    A case gives the surface pressure, both wind components, a temperature (ta, theta or thetal)
    and a humidity (qv, qt, rv, rt or hur). Condensate and tke are optional. `Initial()` makes an
    empty one, to try the methods on.

    Notes
    -----
    A profile is a number, a table `{level: value}`, an array, a function of `z`, a MetPy
    quantity, a DataArray, or a variable declared earlier. In a table, `dephy.Jump` gives two values
    at one level. Two keywords say where the values are:

    - `levels`: heights above the ground or pressures, as an array or a range such as "0:400:10";
    - `level_units`: the unit of `levels`, of a table's keys and of a function's `z`; "m" by
      default.

    Examples
    --------
    >>> initial = Initial()
    >>> initial.surface_pressure(1015, "hPa")
    >>> initial.profile("thetal", {0: 298.7, 520: 298.7, 1480: 302.4}, "K")
    >>> initial.profile("qt", [17.0, 16.3, 10.7], "g/kg", levels=[0, 520, 1480])
    >>> initial.wind(-8, 0)
    """

    _soundings: tuple[tuple[Sounding, dict[str, Field], list[str]], ...] = ()
    """Each sounding given so far, with the profiles that it declared and its notes."""

    def __getitem__(self, name: str) -> Declared:
        """Return a declared variable, which can serve as the values of another.

        It may be multiplied by a number, and added to: `initial["qt"] + "0.5 g/kg"`. For a form
        that is not declared, see `column`.
        """
        if name in _DERIVED and name not in self:
            raise DephyError(
                f"this case has not declared {name} so far. To derive it from the declared"
                f" profiles, write initial.column(levels)[{name!r}]"
            )
        return super().__getitem__(name)

    def surface_pressure(self, value: Values, units: str | None = None) -> None:
        """Set the pressure at the ground. It is not reduced to sea level.

        Parameters
        ----------
        value : number
            The pressure.
        units : str
            Such as "hPa" or "Pa".

        Examples
        --------
        >>> initial = Initial()
        >>> initial.surface_pressure(1015, "hPa")
        >>> initial["ps"].values
        array([101500.])
        """
        self._draft.declare("ps", value, units, {})
        # A sounding that this hook gave earlier is set on the ground again, and held against ps.
        earlier, self._soundings = self._soundings, ()
        for sounding, fields, notes in earlier:
            present = self._draft.fields
            if all(name in self._draft.fresh and present[name] is fields[name] for name in fields):
                self.remove(*fields)
                self._draft.notes = [note for note in self._draft.notes if note not in notes]
                self._declare_profiles(sounding)

    def surface(self, name: str, value: Values, units: str | None = None) -> None:
        """Set a value of the surface. One that is also a forcing starts from it by default.

        Parameters
        ----------
        name : str
            ts (temperature), thetas (potential temperature) or mrsos (soil water).
        value : number
            Its value, in `units`.
        units : str
            "K" or "degC" for a temperature; "kg/m2" by default for mrsos.

        Examples
        --------
        >>> initial = Initial()
        >>> initial.surface("ts", 27, "degC")
        >>> initial["ts"].values
        array([300.15])
        """
        require_variable(name, initial=True, profile=False)
        self._draft.declare(name, value, units, {})

    def profile(
        self, name: str, values: Values, units: str | None = None, **levels: Unpack[Levels]
    ) -> None:
        """Set the profile of one variable.

        Parameters
        ----------
        name : str
            ta, theta, thetal, qv, qt, rv, rt, hur, ql, qi, rl, ri, tke, ua, va, pa or zh.
        values : number, table, array or function
            Its values, in `units`.
        units : str
            Such as "K", "degC", "g/kg" or "%". It may be left out for m, m/s and m2/s2.
        **levels
            `levels` and `level_units`: see `help(dephy.Initial)`.

        Examples
        --------
        >>> initial = Initial()
        >>> initial.profile("ta", {1000: 25, 700: 8}, "degC", level_units="hPa")
        >>> initial["ta"].values, initial["ta"].levels
        (array([[298.15, 281.15]]), array([[100000.,  70000.]]))
        """
        require_variable(name, initial=True, profile=True)
        self._draft.declare(name, values, units, levels)

    def wind(
        self, u: Values, v: Values, units: str | None = None, **levels: Unpack[Levels]
    ) -> None:
        """Set both components of the wind.

        Parameters
        ----------
        u, v : number, table, array or function
            The eastward and northward components.
        units : str, optional
            Their unit, "m/s" by default.
        **levels
            `levels` and `level_units`: see `help(dephy.Initial)`.

        Examples
        --------
        >>> initial = Initial()
        >>> initial.wind([3, 8], [0, 1], levels=[0, 500])
        >>> initial["ua"].values
        array([[3., 8.]])
        """
        self._draft.declare_together({"ua": u, "va": v}, units, levels)

    def sounding(self, table: Any, **units: str) -> None:
        r"""Set a profile from each column of a sounding.

        Heights above the sea are brought to the ground, and each profile keeps the levels at which
        it has values. The sounding is held against the case's altitude and surface pressure. If it
        has a surface pressure and the case sets none, the case takes it.

        Parameters
        ----------
        table : Sounding, path, Table, DataFrame or Dataset
            What `dephy.read_sounding` returns, or anything that it reads.
        **units : str
            The unit of a column, such as `qv="g/kg"`, in place of that in the table.

        Examples
        --------
        >>> import dephy
        >>> initial = Initial()
        >>> table = dephy.parse_table("p T Td\n966 25 20\n700 8 -9")
        >>> initial.sounding(table, p="hPa", T="degC", Td="degC")
        >>> initial["ps"].values, initial["rv"].values.round(4)
        (array([96600.]), array([[0.0154, 0.0028]]))
        """
        from dephy_core.build.sounding import pressure_to_take
        from dephy_core.io.soundings import Sounding, read_sounding

        if isinstance(table, Sounding) and units:
            raise DephyError("a Sounding is converted already: give units= to read_sounding")
        sounding = table if isinstance(table, Sounding) else read_sounding(table, units=units)
        ps, altitude = self._first_value("ps"), self._first_value("orog")
        own = None if "ps" in self._draft.fresh else pressure_to_take(sounding, ps, altitude)
        if own is not None:
            self._draft.declare("ps", own, "Pa", {})
            self._draft.fresh.discard("ps")  # so that the case may still set its own
        self._declare_profiles(sounding)

    def _first_value(self, name: str) -> float | None:
        return float(self[name].values[0]) if name in self else None

    def _declare_profiles(self, sounding: Sounding) -> None:
        from dephy_core.build.sounding import profiles_on_ground

        ps, altitude = self._first_value("ps"), self._first_value("orog")
        notes: list[str] = []
        profiles = profiles_on_ground(sounding, ps, altitude, notes)
        level_units = VARIABLES[sounding.axis].units
        for name, (levels, values) in profiles.items():
            self.profile(
                name, values, VARIABLES[name].units, levels=levels, level_units=level_units
            )
        notes = [f"sounding: {note}" for note in notes]
        self._draft.notes += notes
        fields = {name: self._draft.get(name) for name in profiles}
        self._soundings = (*self._soundings, (sounding, fields, notes))

    def column(
        self, levels: Any, units: str | None = None, *, saturation_adjustment: bool = False
    ) -> dict[str, Array]:
        """Return the initial state in every form, with its hydrostatic pressure and its density.

        Use it for a forcing that depends on a form which the case does not declare. It changes
        nothing in the case.

        Parameters
        ----------
        levels : array or str
            Heights above the ground or pressures, or a range such as "0:1500:5".
        units : str, optional
            Their unit, "m" by default. With "hPa" or "Pa" they are pressures.
        saturation_adjustment : bool, optional
            Turn the water beyond saturation into `ql`. Otherwise there is only the cloud that the
            case declares.

        Returns
        -------
        dict of array
            From the lowest level up, in SI units: `zh`, `pa`, `rho`, and each initial profile of an
            SCM file, such as `ta`, `theta`, `qv` and `ql`.

        Examples
        --------
        >>> initial = Initial()
        >>> initial.surface_pressure(1000, "hPa")
        >>> initial.profile("theta", 300, "K")
        >>> initial.profile("qv", 0)
        >>> initial.wind(5, 0)
        >>> air = initial.column([0, 1000])
        >>> air["ta"].round(1), air["rho"].round(2)
        (array([300. , 290.2]), array([1.16, 1.07]))
        """
        return derived_state(self._draft, *vertical(levels, units), saturation_adjustment)

    def extra(
        self, name: str, values: ArrayLike, units: str, *, dim: str | None = None, **attrs: Any
    ) -> None:
        """Carry a variable that the format lacks into both files, as it is.

        Parameters
        ----------
        name : str
            A name that the format does not use, in letters, digits and _.
        values : number or array
            One number, or one row of numbers.
        units : str
            Their unit. It is written to the file. A MetPy quantity is converted to it.
        dim : str, optional
            The name of the row's own dimension. A row needs one.
        **attrs
            Further netCDF attributes, such as `long_name`.

        Examples
        --------
        >>> initial = Initial()
        >>> initial.extra("tsnow", [233.1, 235.4, 238.0], "K", dim="snow_layer")
        """
        array, own = numbers(values)
        if own and own != units:
            array = convert_units(array, own, units)
        for each in (name, dim or name):
            require_netcdf_name(each)
            if each in VARIABLES or each in ("t0", "time", "lev") or each.startswith("time"):
                raise DephyError(
                    f"{each} is a name of the format, so an extra variable cannot have it: choose"
                    " another name"
                )
        if array.ndim != (dim is not None):
            raise DephyError(
                f"{name}: an extra variable is one number, or one row of numbers with dim= to name"
                " its dimension"
            )
        extras: Mapping[str, Stored] = self._draft.extras
        for other, stored in extras.items():
            if other != name and stored.dims == (dim,) and len(stored.values) != len(array):
                raise DephyError(
                    f"{name} has {len(array)} values, but {other} has {len(stored.values)} on the"
                    " same dimension: give each its own dim="
                )
        about = {"standard_name": name, "units": units, **attrs}
        self._draft.extras[name] = Stored((dim,) if dim else (), array, about)
