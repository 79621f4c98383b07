"""Panels of one variable against height: the initial state, and forcings that never change."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from dephy_core.arrays import Array
from dephy_core.report.figures import style
from dephy_core.report.figures.layer import Layer
from dephy_core.report.figures.layout import Box, Panel
from dephy_core.report.figures.naming import height_text, is_signed, label_of, shown, title_of
from dephy_core.report.figures.subject import Subject


def _within(heights: Array, values: Array, layer: Layer) -> Array:
    """Return the values that a line takes in the layer, those at its edges included."""
    edges = np.interp(layer, heights, values, left=np.nan, right=np.nan)
    return np.append(values[(heights >= layer.bottom) & (heights <= layer.top)], edges)


def mark_nudged_layer(ax: Axes, subject: Subject, name: str, metres: float, colour: str) -> None:
    """Draw the level above which a nudging target applies, if that is not the ground."""
    how = subject.setup.nudging.get(name.removesuffix("_nud")) if name.endswith("_nud") else None
    if how is None or how.timescale is None:
        return
    height = how.above_height
    if height is None and how.above_pressure is not None:
        height = float(subject.height_at(np.array(how.above_pressure)))
    bottom, top = ax.get_ylim()
    if height is not None and height / metres > bottom + 0.005 * (top - bottom):
        ax.axhline(height / metres, color=colour, lw=1, ls=":")
        place, axes = (
            (1, min(height / metres, 0.92 * top + 0.08 * bottom)),
            ax.get_yaxis_transform(),
        )
        words = f"nudged above {height_text(height)}"
        text = ax.annotate(words, place, (-3, 3), axes, "offset points")
        text.set(ha="right", size=8, color=colour, bbox=style.BACKING)


def _draw(ax: Axes, subjects: Sequence[Subject], name: str, layer: Layer) -> None:
    metres, drawn = style.height_axis(ax, layer), []
    for subject, pen in style.pens(subjects):
        if name not in subject.fields or subject.fields[name].levels is None:
            continue
        field, given = subject.fields[name], subject.given.get(name)
        heights, values = subject.heights(field)[0], shown(field)[0]
        inside, beyond = style.split_line(heights, values, *subject.defined_layer(name))
        ax.plot(inside[1], inside[0] / metres, label=subject.label, **pen.line())
        if np.isfinite(beyond[1]).any():
            dashed = pen.line(extrapolated=True)
            ax.plot(beyond[1], beyond[0] / metres, label="_extrapolated", **dashed)
        drawn.append(_within(heights, values, layer))
        gaps = heights[np.isnan(values)]
        if given is not None and given.levels is not None:
            heights, values = subject.heights(given)[0], shown(given)[0]
            seen = (heights >= layer.bottom - 1e-3) & (heights <= layer.top + 1e-3)
            dots = pen.points(int(seen.sum()))
            ax.plot(values[seen], heights[seen] / metres, label="_DEF", **dots)
            drawn.append(values[seen])
        if gaps.size:
            edge = ax.get_yaxis_transform()
            ax.plot([0.04] * len(gaps), gaps / metres, transform=edge, **style.MISSING)
        mark_nudged_layer(ax, subject, name, metres, pen.colour)
        ax.set_xlabel(label_of(field), **style.AS_TEXT)
    low, high = style.limits(drawn)
    if is_signed(name) and low < 0 < high:
        ax.axvline(0, color=style.MUTED, lw=0.6, zorder=1)
    ax.set_xlim(low, high)
    ax.xaxis.set_major_locator(MaxNLocator(4 if high - low > 0.5 else 3, steps=[1, 2, 5, 10]))


def profile_panel(subjects: Sequence[Subject], name: str, layer: Layer) -> Panel:
    """Return the panel in which every source's profile of one variable is overlaid."""

    def draw(box: Box) -> None:
        ax = box.axes(name, 0.58, 0.55, 0.1, 0.36)
        style.dress(ax, title_of(name), outdent=0.28)
        _draw(ax, subjects, name, layer)

    return Panel(f"{title_of(name)} ({name}) against height", 2.1, 3.2, draw)
