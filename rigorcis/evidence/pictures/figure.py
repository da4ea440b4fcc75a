"""Panels put together, with titles and a legend, and the figure as a file."""

import io
import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from rigorcis.auditor.claimed import ClaimedBoxes
from rigorcis.certificate import Certificate, InnerClaim
from rigorcis.certifier import Outcome
from rigorcis.errors import InputError
from rigorcis.evidence.pictures import style
from rigorcis.evidence.pictures.inputs import InputRanges
from rigorcis.evidence.pictures.scene import Scene
from rigorcis.evidence.pictures.states import draw_states
from rigorcis.evidence.pictures.style import Legend
from rigorcis.evidence.pictures.view import View, slices, window

FORMATS: dict[str, dict[str, Any]] = {"png": {}, "svg": {"Date": None}, "pdf": {"CreationDate": None}}
"""Each with the metadata that keeps the time out of the file."""
_SCREEN_DPI = 100
_NARROW, _WIDE = 6.6, 10.0
"""Inches, for one panel and for three abreast."""

_LINE = 30
"""Characters that fit above one of three panels."""


class Picture(Figure):
    """A figure that a notebook shows even though pyplot does not know of it."""

    def _repr_png_(self) -> bytes:
        return encode(self, "png", _SCREEN_DPI)


def encode(figure: Figure, file_format: str, dpi: int = 200) -> bytes:
    data = io.BytesIO()
    with matplotlib.rc_context({"svg.hashsalt": "rigorcis"}):  # The ids in an SVG file are random otherwise.
        figure.savefig(data, format=file_format, dpi=dpi, metadata=FORMATS[file_format])
    return data.getvalue()


def png(certificate: Certificate, outcome: Outcome | None) -> bytes:
    """A small picture of the first two states, for a notebook."""
    shown = (0, 1)[: len(certificate.problem.states)]
    return encode(states_figure(Scene.of_certificate(certificate, outcome), shown, {}), "png", _SCREEN_DPI)


def states_figure(scene: Scene, shown: tuple[int, ...], fixed: Mapping[int, Fraction]) -> Figure:
    """The sets over one or two states. If that leaves a state free, there are three slices along it."""
    views = slices(scene, shown, fixed, several=True)
    sides = [hi - lo for lo, hi in (views[0].window[axis] for axis in shown)]
    # Two states with ranges of one length probably share a unit, and then a circle should look round.
    square = len(views) == 1 and len(sides) == 2 and sides[0] == sides[1]
    width, height = (_NARROW, 7.0 if square else 5.4) if len(views) == 1 else (_WIDE, 4.4)
    figure = Picture((width, height if len(shown) == 2 else 2.5), layout="constrained")
    legend: Legend = {}
    for ax, view in zip(figure.subplots(1, len(views), squeeze=False, sharey=True)[0], views, strict=True):
        _states_panel(ax, scene, view, legend)
        ax.set_title(_place(scene, view), fontsize="medium", **style.PLAIN)
        ax.set_box_aspect(1 if square else None)
        ax.label_outer()
    return _finished(figure, scene, legend)


def states_on(ax: Axes, scene: Scene, shown: tuple[int, ...], fixed: Mapping[int, Fraction]) -> None:
    [view] = slices(scene, shown, fixed, several=False)
    legend: Legend = {}
    _states_panel(ax, scene, view, legend)
    _finish_panel(ax, scene, view, legend)


def inputs_figure(
    scene: Scene, shown: tuple[int, ...], fixed: Mapping[int, Fraction], columns: Sequence[int]
) -> Figure:
    """A row for each input: its band over the first state and, given a second, maps of its extremes."""
    maps = len(shown) == 2
    size = (_WIDE, 1.1 + 2.9 * len(columns)) if maps else (_NARROW, 1.3 + 3 * len(columns))
    figure = Picture(size, layout="constrained")
    rows = figure.subplots(len(columns), 3 if maps else 1, squeeze=False)
    band = View(shown[:1], fixed, window(scene))
    [plane] = slices(scene, shown, fixed, several=False)
    legend: Legend = {}
    for (first, *others), column in zip(rows, columns, strict=True):
        ranges = _ranges(scene, column)
        ranges.draw_band(first, band, legend)
        first.set_title(_place(scene, band), fontsize="medium", **style.PLAIN)
        if maps:
            low, high = others
            ranges.draw_extremes(low, high, plane)
            high.set(ylabel="", yticklabels=[])
            for ax in others if plane.fixed else ():
                ax.title.set_text(f"{ax.get_title()}\n{_place(scene, plane)}")
    return _finished(figure, scene, legend)


def inputs_on(ax: Axes, scene: Scene, state: int, fixed: Mapping[int, Fraction], column: int) -> None:
    view = View((state,), fixed, window(scene))
    legend: Legend = {}
    _ranges(scene, column).draw_band(ax, view, legend)
    _finish_panel(ax, scene, view, legend)


def lists_inputs(scene: Scene) -> bool:
    return isinstance(scene.claim, InnerClaim | ClaimedBoxes) and any(scene.claim.input_sets)


def _ranges(scene: Scene, column: int) -> InputRanges:
    if not isinstance(scene.claim, InnerClaim | ClaimedBoxes) or not lists_inputs(scene):
        raise InputError(
            "this result has no boxes with inputs to draw. Leave out `inputs` to see its states."
        )
    return InputRanges(scene, scene.claim, column)


def _states_panel(ax: Axes, scene: Scene, view: View, legend: Legend) -> None:
    draw_states(ax, scene, view, legend)
    if len(view.shown) == 1:
        ax.set_yticks([])


def _place(scene: Scene, view: View) -> str:
    """What has become of the states that are not along the axes."""
    names = [style.caption(state.name, 18) for state in scene.problem.states]
    free = [name for axis, name in enumerate(names) if axis not in view.shown and axis not in view.fixed]
    parts = [f"{names[axis]} {_equals(value)}" for axis, value in sorted(view.fixed.items())]
    parts += [f"union over {free[0]}", *free[1:]] if free else []
    lines = parts[:1]
    for part in parts[1:]:
        joined = f"{lines[-1]}, {part}"
        lines[-1:] = [joined] if len(joined) <= _LINE else [f"{lines[-1]},", part]
    return "\n".join(lines)


def _equals(value: Fraction) -> str:
    short = f"{float(value):.6g}"
    return f"{'=' if Decimal(short) == value else '≈'} {short.replace('-', '−')}"


def _entries(legend: Legend) -> dict[str, Any]:
    """Areas, the topmost first, and then lines and marks."""
    labels = sorted(legend, key=lambda label: isinstance(legend[label], Patch))[::-1]
    return {"handles": [legend[label] for label in labels], "labels": labels, "fontsize": "small"}


def _finish_panel(ax: Axes, scene: Scene, view: View, legend: Legend) -> None:
    ax.set_title(f"{scene.headline}\n{_place(scene, view)}".strip(), fontsize="medium", **style.PLAIN)
    ax.legend(**_entries(legend), loc="upper right", framealpha=0.95)


def _finished(figure: Figure, scene: Scene, legend: Legend) -> Figure:
    name = style.caption(scene.problem.name or "", round(10 * figure.get_figwidth()))
    figure.suptitle(f"{name}\n{scene.headline}".strip(), fontsize=11, **style.PLAIN)
    wide = figure.get_figwidth() == _WIDE
    for ax in figure.axes if wide else ():
        ax.xaxis.label.set_text(style.caption(ax.get_xlabel(), 20))
        ax.locator_params("x", nbins=4)  # Three panels abreast have room for few labels.
    inches = sum(0.45 + 0.06 * len(label) for label in legend)
    rows = max(math.ceil(inches / figure.get_figwidth()), 1)
    figure.legend(
        **_entries(legend),
        loc="outside lower center",
        ncols=max(math.ceil(len(legend) / rows), 1),
        columnspacing=1.2,
        handlelength=1.8,
        handletextpad=0.5,
        frameon=False,
        handleheight=1.3,
    )
    return figure
