"""Draw a line for each run, over the range of the references."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from dephy_core.arrays import Array
from dephy_core.report.comparison.contents import MOST_NAMED, Chart, Page, Picture
from dephy_core.report.figures import style
from dephy_core.report.figures.layer import Layer
from dephy_core.report.figures.layout import Box, Panel
from dephy_core.report.figures.naming import plain
from dephy_core.results.metrics.spread import Curve, Spread
from dephy_core.results.metrics.windows import HOUR

# The house colours without black, which is the guides', and with the near pairs far apart.
_COLOURS = [style.COLOURS[index] for index in (0, 1, 2, 3, 9, 8, 5, 7, 4, 10, 11)]
_DASHES = ("-", "-.", ":")
_GUIDE: dict[str, Any] = {"color": "#000000", "lw": 1.2, "ls": (0, (3, 2.5)), "zorder": 4}
_MEAN: dict[str, Any] = {"color": "#55606c", "lw": 0.8, "zorder": 2.5}
_BAND = "#d3d8de"
_CROWD: dict[str, Any] = {"color": "#7fb2d6", "lw": 0.7, "alpha": 0.5, "zorder": 1.6}
_FAILED: dict[str, Any] = {"color": style.FAULT, "lw": 0.7, "alpha": 0.6, "zorder": 1.7}
_CROWD_MEAN: dict[str, Any] = {"color": _COLOURS[0], "lw": 1.8, "zorder": 2.8}
_ROUNDING_NOISE = 1e-12


def hours_axis(ax: Axes, end: float, label: str, most_ticks: int) -> None:
    """Make x the hours up to `end` s, with ticks that divide a day."""
    ax.set_xlim(0, max(end, 1.0) / HOUR)
    ax.xaxis.set_major_locator(MaxNLocator(most_ticks, steps=[1, 1.2, 2, 2.4, 3, 6, 10]))
    if end >= 3 * HOUR:
        steps = (1, 2, 3, 6, 12, 24, 48, 120, 240, 720)
        if step := next((each for each in steps if end / HOUR / each <= most_ticks), None):
            ax.set_xticks(np.arange(0, end / HOUR + 1e-6, step))
    ax.set_xlabel(label, **style.AS_TEXT)


class Pens:
    """How each run of a page is drawn, alike in every chart."""

    def __init__(self, page: Page) -> None:
        self.group = page.references
        self.references = [run.label for run in page.runs if run.reference]
        others = [run for run in page.runs if not run.reference]
        crowd = others if len(others) > MOST_NAMED else []
        self.crowd = [run.label for run in crowd]
        self.failed = {run.label for run in crowd if run.status == "failed"}
        named = [run for run in page.runs if run.reference or not crowd]
        colours = _COLOURS[1:] if crowd else _COLOURS
        self.named: dict[str, dict[str, Any]] = {}
        for index, run in enumerate(named):
            turn, place = divmod(index, len(colours))
            dashes = _DASHES[turn % len(_DASHES)]
            self.named[run.label] = {"color": colours[place], "ls": dashes, "lw": 1.4, "zorder": 3}
        self._marks: dict[str, list[str]] = {run.label: [] for run in named}
        for run in named:
            if run.reference and others:
                self._marks[run.label].append("reference")
            if run.status == "failed":
                self._marks[run.label].append(run.verdict)

    def key(self, picture: Picture) -> list[tuple[Any, str]]:
        """Return the marks and the labels of what a picture's charts show."""
        charts = [panel for panel in picture.panels if isinstance(panel, Chart)]
        drawn = {label for chart in charts for label in chart.curves}
        key: list[tuple[Any, str]] = []
        if crowd := drawn.intersection(self.crowd):
            key.append(
                (Line2D([], [], color=_CROWD["color"], lw=0.9), f"each of {len(crowd)} runs")
            )
            key.append((Line2D([], [], **_CROWD_MEAN), "their mean"))
        if failed := drawn & self.failed:
            key.append((Line2D([], [], **_FAILED), f"the {len(failed)} of them that failed"))
        for label, pen in self.named.items():
            if label in drawn:
                marks = f" ({', '.join(self._marks[label])})" if self._marks[label] else ""
                key.append((Line2D([], [], **pen), plain(label, 44) + marks))
        if len(drawn.intersection(self.references)) > 1:
            band = Patch(color=_BAND), Line2D([], [], **_MEAN)
            key.append((band, f"range and mean of the {self.group}"))
        if any(chart.guides for chart in charts):
            key.append((Line2D([], [], **_GUIDE), picture.guide))
        return key


def _visible(curve: Curve, span: tuple[float, float] | None) -> Curve:
    """Return the part of a curve within a span of heights or of times, or else all of it."""
    points, values = (np.asarray(each, dtype=float) for each in curve)
    values = np.where(np.isfinite(values), values, np.nan)
    if span is None:
        return points, values
    ends = [end for end in span if points[0] < end < points[-1]]
    inside = np.union1d(points[(points >= span[0]) & (points <= span[1])], ends)
    return inside, np.interp(inside, points, values)


def _draw_lines(ax: Axes, chart: Chart, pens: Pens, unit: float, end: float) -> list[Array]:
    """Draw a chart's curves, with `unit` s or m in one of the axis, and return their values."""
    curves = {label: _visible(curve, chart.heights) for label, curve in chart.curves.items()}
    curves = {label: curve for label, curve in curves.items() if curve[0].size}
    # A case may last longer than its runs, and its later values must not stretch the axis.
    guides = [_visible(curve, chart.heights or (-np.inf, end)) for curve in chart.guides]

    def placed(points: Array, values: Array) -> tuple[Array, Array]:
        return (values, points / unit) if chart.heights else (points / unit, values)

    def among(labels: Sequence[str]) -> list[Curve]:
        return [curves[label] for label in labels if label in curves]

    if len(references := among(pens.references)) > 1:
        points, spread = Spread.along(references)
        fill = ax.fill_betweenx if chart.heights else ax.fill_between
        fill(points / unit, spread.low, spread.high, color=_BAND, lw=0, zorder=1.5)
        ax.plot(*placed(points, spread.mean), label="_mean", **_MEAN)
    if crowd := among(pens.crowd):
        sound = [label for label in pens.crowd if label not in pens.failed]
        for labels, pen in ((sound, _CROWD), (sorted(pens.failed), _FAILED)):
            lines = [np.column_stack(placed(*curve)) for curve in among(labels)]
            ax.add_collection(LineCollection(lines, **pen), autolim=False)
        points, spread = Spread.along(crowd)
        ax.plot(*placed(points, spread.mean), **_CROWD_MEAN)
    for label, pen in pens.named.items():
        if label in curves:
            # A value between two gaps, such as a cloud that lasts one record, makes no line.
            known = np.pad(np.isfinite(curves[label][1]), 1)
            alone = known[1:-1] & ~known[:-2] & ~known[2:]
            dots = {"marker": ".", "ms": 4, "markevery": alone} if alone.any() else {}
            ax.plot(*placed(*curves[label]), **pen, **dots)
    for curve in guides:
        ax.plot(*placed(*curve), label="_guide", **_GUIDE)
    return [values for _, values in (*curves.values(), *guides)]


def chart_panel(chart: Chart, pens: Pens, end: float, time_label: str, width: float) -> Panel:
    """Return the panel of a chart. A series runs up to `end` s."""

    def draw(box: Box) -> None:
        ax = box.axes(chart.title, 0.72 if chart.heights is None else 0.62, 0.55, 0.15, 0.36)
        style.dress(ax, chart.title, outdent=0.45)
        if chart.heights is None:
            unit = HOUR
            hours_axis(ax, end, time_label, 8)
            ax.set_ylabel(chart.label, **style.AS_TEXT)
        else:
            unit = style.height_axis(ax, Layer(*chart.heights))
            ax.set_xlabel(chart.label, **style.AS_TEXT)
        drawn = _draw_lines(ax, chart, pens, unit, end)
        if not drawn:
            ax.text(0.5, 0.5, "no run has it", ha="center", transform=ax.transAxes)
        limits = style.limits([np.where(abs(each) < _ROUNDING_NOISE, 0, each) for each in drawn])
        lacking = max(chart.least_span - (limits[1] - limits[0]), 0)
        limits = limits[0] - lacking / 2, limits[1] + lacking / 2
        ticks = MaxNLocator(5, steps=[1, 2, 5, 10])
        if chart.heights is None:
            ax.set_ylim(limits)
            ax.yaxis.set_major_locator(ticks)
        else:
            ax.set_xlim(limits)
            ax.xaxis.set_major_locator(ticks)

    return Panel(chart.title, width, 3.5 if chart.heights else 2.5, draw)
