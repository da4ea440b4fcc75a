"""One panel of the state space: the region, the sets, and a counterexample."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.patheffects import AbstractPathEffect, withStroke

from rigorcis.auditor.claimed import ClaimedBoxes
from rigorcis.auditor.search.dynamics import node_values
from rigorcis.certificate import Boxes, InnerClaim
from rigorcis.certifier import Counterexample
from rigorcis.evidence.pictures import style
from rigorcis.evidence.pictures.outline import Floats, flat_parts, outline
from rigorcis.evidence.pictures.scene import Claim, Scene
from rigorcis.evidence.pictures.style import Legend, Style
from rigorcis.evidence.pictures.view import View
from rigorcis.model import Call, Expr, Problem

_SAMPLES = 400
"""Points along each axis at which constraints are evaluated."""
_OUTSIDE = "outside the region"
_HALO: list[AbstractPathEffect] = [withStroke(linewidth=3.2, foreground="white")]


def draw_states(ax: Axes, scene: Scene, view: View, legend: Legend) -> None:
    """Later layers cover earlier ones. The claim lies over the obstacles, so that an overlap shows."""
    label_axes(ax, scene.problem, view)
    rest = "undecided" if scene.proved else "no claim"
    within = replace(view, window=tuple(state.outer for state in scene.problem.states))
    if not scene.nothing_is_safe:
        style.fill(ax, outline(within.limits()[None]), style.UNDECIDED, rest, legend)
    if scene.doomed:
        label = "doomed" if scene.proved else "claimed doomed"
        style.fill(ax, outline(within.rectangles(scene.doomed)), style.DOOMED, label, legend)
    _draw_outside(ax, scene.problem, within, legend)
    if scene.proved:
        _draw_claim(ax, scene.claim, view, style.SAFE, "certified safe", legend)
    else:
        _draw_claim(ax, scene.claim, view, style.CLAIMED, "claimed safe", legend)
    for boxes, look, label in (
        (scene.unproved, style.UNPROVED, "boxes not proved"),
        (scene.failing, style.FAILING, "boxes that fail"),
    ):
        if boxes:
            style.fill_rectangles(ax, view.rectangles(boxes), look, label, legend)
    if scene.repair is not None:
        _draw_claim(ax, scene.repair, view, style.SAFE, "repaired and certified", legend)
    _draw_start(ax, scene, view, legend)
    if scene.counterexample and view.holds(scene.counterexample.state):
        _draw_counterexample(ax, scene.counterexample, view, legend)


def label_axes(ax: Axes, problem: Problem, view: View) -> None:
    (left, right), (bottom, top) = view.limits()
    ax.set(xlim=(left, right), ylim=(bottom, top))
    for axis, state in zip((ax.xaxis, ax.yaxis), view.shown, strict=False):
        axis.set_label_text(style.caption(problem.states[state].name, 40), **style.PLAIN)


def _draw_claim(ax: Axes, claim: Claim, view: View, look: Style, label: str, legend: Legend) -> None:
    if isinstance(claim, InnerClaim | ClaimedBoxes):
        style.fill_rectangles(ax, view.rectangles(claim.boxes), look, label, legend)
    elif len(corners := view.polygon(claim.rows)) > 2:
        style.fill(ax, Path(np.vstack([corners, corners[:1]]), closed=True), look, label, legend)
    elif len(corners):
        style.stroke(ax, corners[[0, -1]].T[None], look, label, legend)


def _draw_outside(ax: Axes, problem: Problem, view: View, legend: Legend) -> None:
    region, size = problem.region, len(problem.states)
    included = Boxes.of((part.outer for part in region.include), size)
    in_plane = [tuple(box[k] for k in view.shown) for box in included.take(view.rows(included))]
    gaps = Boxes.of(in_plane, len(view.shown)).gaps(tuple(view.window[k] for k in view.shown))
    plane = View(tuple(range(len(view.shown))), {}, tuple(view.window[k] for k in view.shown))
    # An obstacle is open, so a slice along its face misses it.
    obstacles = [
        part.outer
        for part in region.exclude
        if all(part.outer[axis][0] < value < part.outer[axis][1] for axis, value in view.fixed.items())
    ]
    rectangles = np.concatenate([plane.rectangles(gaps), view.rectangles(Boxes.of(obstacles, size))])
    style.fill(ax, outline(rectangles), style.OUTSIDE, _OUTSIDE, legend)
    if region.constraints:
        style.fill(ax, _violations(ax, problem, view), style.OUTSIDE, _OUTSIDE, legend)


def _violations(ax: Axes, problem: Problem, view: View) -> Path:
    """Where a constraint is negative or undefined, from samples in floating point."""
    grid = np.meshgrid(*(np.linspace(lo, hi, _SAMPLES) for lo, hi in view.limits()))
    values = {problem.states[axis].name: np.array(float(value)) for axis, value in view.fixed.items()}
    values |= {problem.states[axis].name: samples for axis, samples in zip(view.shown, grid, strict=False)}
    slack = np.ones_like(grid[0])
    with np.errstate(all="ignore"):
        known = node_values(problem.region.constraints, values)
        for condition in *(known[each] for each in problem.region.constraints), *_domains(known):
            slack = np.minimum(slack, condition)
    shortfall = np.minimum(np.nan_to_num(-slack, nan=1), 1)
    contours = ax.contourf(*grid, shortfall, levels=[np.finfo(float).tiny, 2])
    contours.remove()
    return Path.make_compound_path(*contours.get_paths())


def _domains(known: Mapping[Expr, Floats]) -> Iterator[Floats]:
    """Values that are negative where a function is undefined, which `node_values` passes over."""
    for node in known:
        if isinstance(node, Call) and node.function in ("sqrt", "pow"):
            yield known[node.arguments[0]]
        elif isinstance(node, Call) and node.function in ("asin", "acos"):
            yield 1 - abs(known[node.arguments[0]])


def _draw_start(ax: Axes, scene: Scene, view: View, legend: Legend) -> None:
    problem, label = scene.problem, f"start set: {scene.start}" if scene.start else "start set"
    rectangles = view.rectangles(Boxes.of((part.outer for part in problem.region.start), len(problem.states)))
    style.stroke(ax, flat_parts(rectangles), style.START, label, legend)
    if len(path := outline(rectangles)):
        border = PathPatch(
            path, fill=False, edgecolor="black", linewidth=1.6, linestyle="--", path_effects=_HALO
        )
        ax.add_artist(border).set_label(label)
        legend[label] = Line2D([], [], color="black", linewidth=1.6, linestyle="--")
    if scene.start_state and view.holds(scene.start_state):
        look = {"marker": "D", "markersize": 7, "color": "black", "markeredgecolor": "white"}
        _mark(ax, view.position(scene.start_state), "a doomed start state", legend, **look)


def _draw_counterexample(ax: Axes, found: Counterexample, view: View, legend: Legend) -> None:
    start = view.position(found.state)
    if found.image:
        # Where no input works, the image is a box around the next states under all of them.
        (left, bottom), (right, top) = (view.position(corner) for corner in zip(*found.image, strict=True))
        end = (left + right) / 2, (bottom + top) / 2
        pen: dict[str, Any] = {"color": "black", "linewidth": 1.2, "path_effects": _HALO}
        ax.plot(*zip(start, end, strict=True), **pen)
        ax.plot([left, right, right, left, left], [bottom, bottom, top, top, bottom], **pen)
        label = "its next state" + ", projected" * bool(view.fixed)
        _mark(
            ax, end, label, legend, marker="o", markersize=7, markerfacecolor="white", markeredgecolor="black"
        )
    _mark(
        ax, start, "counterexample", legend, marker="X", markersize=12, color="black", markeredgecolor="white"
    )


def _mark(ax: Axes, position: tuple[float, float], label: str, legend: Legend, **look: Any) -> None:
    [legend[label]] = ax.plot(*position, linestyle="", label=label, clip_on=False, zorder=4, **look)
