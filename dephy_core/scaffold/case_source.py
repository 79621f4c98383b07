"""Write a Definition as the Python source of a case, with its long tables in CSV files."""

import textwrap
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from dephy_core.arrays import Array
from dephy_core.build.attributes import is_reserved
from dephy_core.check.findings import Finding
from dephy_core.model.drivers import Definition, Driver, temperature_of
from dephy_core.model.field import Field, levels_of
from dephy_core.model.metadata import format_date
from dephy_core.model.setup import FLAGGED, SURFACE_TYPES
from dephy_core.model.units import convert_units
from dephy_core.model.vocabulary import FORCED, HUMIDITIES, TEMPERATURES, VARIABLES
from dephy_core.physics.interpolation import is_steady
from dephy_core.scaffold.layout import call, literal, numbers, shortest

_INLINE = 60  # values; a longer variable goes into a CSV file
_METHODS = {
    "ps": ("initial.surface_pressure",),
    "wa": ("forcing.vertical_velocity",),
    "wap": ("forcing.pressure_velocity",),
    "ts_forc": ("forcing.surface_temperature",),
    "thetas_forc": ("forcing.surface_temperature",),
    "beta": ("forcing.soil_water_stress",),
    "mrsos_forc": ("forcing.soil_water",),
    "z0": ("forcing.roughness",),
    "ustar": ("forcing.friction_velocity",),
    "hfss": ("forcing.surface_fluxes",),
    "hfls": ("forcing.surface_fluxes",),
    **{f"tn{name}_adv": ("forcing.advection", name) for name in FORCED},
    **{f"tn{name}_rad": ("forcing.radiative_tendency", name) for name in TEMPERATURES},
    **{f"wp{name}p_s": ("forcing.kinematic_flux", name) for name in ("theta", *HUMIDITIES)},
}
_KEYWORDS = {"hfss": "sensible=", "hfls": "latent="}


class CaseWriter:
    """Collects the lines of each hook, the tables, and what cannot be carried over."""

    def __init__(self, definition: Definition) -> None:
        self._definition, self._fields = definition, definition.fields
        self._setup = definition.setup
        self.tables: dict[str, str] = {}
        self.left_out: list[str] = []

    def _units(self, field: Field) -> str:
        """Return the customary unit, unless the numbers are rounder in the format's own."""
        customary = VARIABLES[field.name].customary_units
        converted = convert_units(field.values, field.units, customary)
        own, other = (
            sum(len(shortest(x).partition("e")[0].strip("-0.")) for x in each.flat[:50])
            for each in (field.values, converted)
        )
        return field.units if 1.5 * own < other else customary

    def _arguments(self, field: Field, units: str) -> tuple[list[str], str, list[str]]:
        """Return the lines to run first, the expression of the values, and the axes' keywords."""
        values = convert_units(field.values, field.units, units)
        levels = field.levels
        moving = levels is not None and not is_steady(levels)
        steady = is_steady(values) and not moving
        keywords = []
        if field.axis == "pa":
            keywords, levels = ['level_units="hPa"'], levels_of(field) / 100
        hours = field.times / 3600
        in_hours = np.array_equal(hours, hours.round(2))
        times = hours if in_hours else field.times
        keywords += ['time_units="h"'] * (in_hours and not steady)
        if levels is None and steady:
            return [], shortest(values[0]), []
        if levels is not None and not steady:
            if values.size <= _INLINE and not moving:
                rows = f"[{', '.join(map(numbers, values))}]"
                return (
                    [],
                    rows,
                    [f"levels={numbers(levels[0])}", f"times={numbers(times, 12)}", *keywords],
                )
            columns = (np.broadcast_to(times[:, None], values.shape), levels, values)
            header = (f"time ({'h' if in_hours else 's'})", self._level_header(field))
            load = f"table = section({self._table(field.name, units, header, columns)})"
            return (
                [load],
                'table["values"]',
                ['levels=table["levels"]', 'times=table["times"]', *keywords],
            )
        key, axis, row = (
            ("times", times, values) if levels is None else ("levels", levels[0], values[0])
        )
        if len(row) <= _INLINE or (is_steady(row) and levels is not None):
            if is_steady(row):
                ends = axis if len(axis) <= 12 else axis[[0, -1]]
                return [], shortest(row[0]), [f"{key}={numbers(ends)}", *keywords]
            digits = 12 if levels is None else 7
            pairs = (
                f"{shortest(x, digits)}: {shortest(y)}" for x, y in zip(axis, row, strict=True)
            )
            return [], f"{{{', '.join(pairs)}}}", keywords
        first = self._level_header(field) if field.axis else f"time ({'h' if in_hours else 's'})"
        name = self._table(field.name, units, (first,), (axis, row))
        return (
            [f"table = dephy.read_table(HERE / {name}, missing=())"],
            "table[1]",
            [f"{key}=table[0]", *keywords],
        )

    @staticmethod
    def _level_header(field: Field) -> str:
        return "p (hPa)" if field.axis == "pa" else "z (m)"

    def _table(self, name: str, units: str, axes: Iterable[str], columns: Iterable[Array]) -> str:
        header = [*axes, f"{name} ({units})"]
        digits = [12 if title.startswith("time") else 8 for title in header]
        cells = [[shortest(x, n) for x in c.flat] for c, n in zip(columns, digits, strict=True)]
        rows = [header, *zip(*cells, strict=True)]
        self.tables[f"{name}.csv"] = "".join(f"{','.join(row)}\n" for row in rows)
        return literal(f"{name}.csv")

    def _declare(
        self, field: Field, method: str, *first: str, more: Iterable[str] = ()
    ) -> list[str]:
        units = self._units(field)
        lines, values, axes = self._arguments(field, units)
        keyword = _KEYWORDS.get(field.name, "") if method == "forcing.surface_fluxes" else ""
        unit = [] if field.name == "beta" else [f"{'units=' * bool(keyword)}{literal(units)}"]
        return [*lines, call(method, *map(literal, first), keyword + values, *unit, *more, *axes)]

    def _unflagged(self, name: str) -> list[str]:
        """Declare a variable with its flag down."""
        field = self._fields[name]
        kind = "series" if field.levels is None else "profile"
        method = (
            f"initial.{kind.replace('series', 'surface')}" if field.initial else f"forcing.{kind}"
        )
        return self._declare(field, method, name, more=["unused=True"] * (name in FLAGGED))

    def attributes(self) -> Iterator[str]:
        """Yield the body of set_attributes."""
        metadata, surface = self._definition.metadata, self._setup.surface_type
        yield call(
            "attributes.period", *(literal(format_date(d)) for d in (metadata.start, metadata.end))
        )
        place = [self._fields[name] for name in ("lat", "lon", "orog")]
        times = np.unique(
            np.concatenate([f.times for f in place if not is_steady(f.values)] or [np.empty(0)])
        )
        given = [
            shortest(f.values[0]) if is_steady(f.values) else numbers(f.at(times)) for f in place
        ]
        keywords = map("{}={}".format, ("lat", "lon", "altitude"), given)
        yield call(
            "attributes.location", *keywords, *[f"times={numbers(times, 12)}"] * bool(len(times))
        )
        if surface not in SURFACE_TYPES:
            self.left_out.append(f"the surface type {surface!r}, which became land")
        yield call("attributes.surface", literal(surface if surface in SURFACE_TYPES else "land"))
        text: dict[str, Any] = {key: getattr(metadata, key) for key in ("comment", "modifications")}
        text = {key: value for key, value in text.items() if value}
        text |= {"forcing_scale": metadata.forcing_scale} if metadata.forcing_scale != -1 else {}
        text |= {"case_type": metadata.case_type} if metadata.case_type != "standard" else {}
        for key, value in metadata.other.items():
            if key.isidentifier() and key.isascii() and not is_reserved(key):
                text[key] = np.asarray(value).tolist()
            else:
                self.left_out.append(f"the attribute {key!r}")
        if text:
            yield call(
                "attributes.set", *(f"{key}={literal(value)}" for key, value in text.items())
            )

    def initial(self) -> Iterator[str]:
        """Yield the body of define_initial."""
        yield from self._declare(self._fields["ps"], *_METHODS["ps"])
        for name, field in self._fields.items():
            restates_levels = name == field.axis and np.array_equal(field.values, levels_of(field))
            if name not in VARIABLES:
                self.left_out.append(f"the variable {name}")
            elif field.initial and name != "ps" and not restates_levels:
                yield from self._unflagged(name)
        for name, stored in self._definition.extras.items():
            values, units = stored.values, literal(str(stored.attrs.get("units", "1")))
            plain = name.isidentifier() and not any(
                d.startswith(("time", "t0")) for d in stored.dims
            )
            if (
                plain
                and values.ndim <= 1
                and values.dtype.kind == "f"
                and np.isfinite(values).all()
            ):
                given = numbers(values) if values.ndim else shortest(float(values))
                dim = [f"dim={literal(each)}" for each in stored.dims]
                yield call("initial.extra", literal(name), given, units, *dim)
            else:
                self.left_out.append(f"the variable {name}")

    def forcing(self) -> Iterator[str]:
        """Yield the body of define_forcing."""
        active = self._setup.active
        if self._setup.radiation != "tend":
            yield call("forcing.radiation", literal(self._setup.radiation))
        for name, field in self._fields.items():
            if field.initial or name not in VARIABLES or name in ("lat", "lon", "orog"):
                continue
            if name in active and name in _METHODS:
                more = ["potential=True"] * (name == "thetas_forc")
                yield from self._declare(field, *_METHODS[name], more=more)
            elif name == "ts_forc" and "surface_radiation_temp" in self._definition.metadata.other:
                yield from self._declare(field, "forcing.radiative_surface_temperature")
            elif name not in active:
                yield from self._unflagged(name)
        if "ug" in active:
            yield from self._pair("ug", "vg", "forcing.geostrophic_wind")
        for name in self._setup.nudging:
            yield from self._nudging(name)

    def _pair(self, first: str, second: str, method: str) -> Iterator[str]:
        """Declare two variables in one call if they share their axes, else as given elsewhere."""
        a, b = (self._arguments(self._fields[name], "m/s") for name in (first, second))
        if not a[0] and not b[0] and a[2] == b[2]:
            yield call(method, a[1], b[1], *a[2])
        else:
            yield from (*self._as_field(first), *self._as_field(second))
            yield call(method, first, second)

    def _as_field(self, name: str) -> list[str]:
        field = self._fields[name]
        units = self._units(field)
        lines, values, axes = self._arguments(field, units)
        return [
            *lines,
            call(f"{name} = forcing.field", literal(name), values, literal(units), *axes),
        ]

    def _nudging(self, name: str) -> Iterator[str]:
        how, target = self._setup.nudging[name], self._fields[f"{name}_nud"]
        if how.timescale is None:
            yield from (
                *self._as_field(target.name),
                *self._as_field(rate := f"nudging_constant_{name}"),
            )
            yield call("forcing.nudging", literal(name), target.name, f"rate={rate}")
            return
        more = [f"timescale={literal(f'{how.timescale} s')}"]
        if how.above_pressure is not None and how.above_height is None:
            more.append(f"above={literal(f'{shortest(how.above_pressure)} Pa')}")
        elif how.above_height:
            more.append(f"above={literal(f'{shortest(how.above_height)} m')}")
        yield from self._declare(target, "forcing.nudging", name, more=more)


def _hook(name: str, argument: str, kind: str, lines: Iterable[str]) -> str:
    signature = f"@dephy.hookimpl\ndef {name}(self, {argument}: dephy.{kind}) -> None:\n"
    return signature + textwrap.indent("\n".join(lines), "    ")


def _grids(driver: Driver) -> Iterator[str]:
    """Yield the body of extrapolate, for a case that comes from an SCM file."""
    yield call("scm.levels_of", literal(temperature_of(driver.fields).name))
    steps = np.diff(driver.times)
    if len(steps) and np.allclose(steps, steps[0]):
        yield call("scm.times", f"step={literal(f'{shortest(steps[0], 12)} s')}")


def class_body(
    writer: CaseWriter, source: Definition | Driver, name: str, findings: Iterable[Finding]
) -> str:
    """Return the body of the case's class."""
    metadata = source.metadata
    head = [
        f"name = {literal(name)}",
        call("description = ", literal(metadata.title or f"The case {name}.")),
        'regime = "unclassified"',
        call("reference = ", literal(metadata.reference)),
        call("author = ", literal(metadata.author or "unknown")),
    ]
    by_code = {each.code: each for each in findings if each.severity == "warning"}
    if by_code:
        head.append(
            "# dephy check warns of these in the file. Mend each, or say here why it stands."
        )
        texts = (f"As in the original file: {str(f).partition('] ')[2]}" for f in by_code.values())
        caveats = map(
            "dephy.Caveat({}, acknowledges={})".format, map(literal, texts), map(literal, by_code)
        )
        head.append("caveats = (\n" + "".join(f"    {each},\n" for each in caveats) + ")")
    hooks = [
        _hook("set_attributes", "attributes", "Attributes", writer.attributes()),
        _hook("define_initial", "initial", "Initial", writer.initial()),
        _hook("define_forcing", "forcing", "Forcing", writer.forcing()),
    ]
    if isinstance(source, Driver):
        hooks.append(_hook("extrapolate", "scm", "Extrapolation", _grids(source)))
    return textwrap.indent("\n\n".join(["\n".join(head), *hooks]), "    ")
