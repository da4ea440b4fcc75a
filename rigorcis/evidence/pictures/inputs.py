"""Panels of the inputs that a claim lists, over the state."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import Normalize

from rigorcis.auditor.claimed import ClaimedBoxes
from rigorcis.certificate import InnerClaim
from rigorcis.evidence.pictures import style
from rigorcis.evidence.pictures.outline import Floats, outline
from rigorcis.evidence.pictures.scene import Scene
from rigorcis.evidence.pictures.states import label_axes
from rigorcis.evidence.pictures.style import Legend
from rigorcis.evidence.pictures.view import View, clamped, drawable

_PIXELS = 600
_THINNEST = 1 / 80
"""The least height of a range of inputs, as a share of its panel, so that a single value shows."""
_TICKS = 9
"""Up to so many listed values are the ticks of their axis."""


class InputRanges:
    """The values of one input that each box allows, as one range for each polytope of its input set."""

    def __init__(self, scene: Scene, claim: InnerClaim | ClaimedBoxes, column: int) -> None:
        self._scene, self._claim = scene, claim
        self._variable = scene.problem.inputs[column]
        self._name = style.caption(self._variable.name, 40)
        self._kind = "certified" if scene.proved else "claimed"
        lo, hi = drawable(self._variable)
        border = (hi - lo or abs(lo) + 1) / 20
        self._window = lo - border, hi + border
        ends = (end for parts in claim.input_sets for part in parts for end in part.bounds[column])
        values = self._variable.values
        self._ticks = [float(value) for value in values] if values and len(values) <= _TICKS else None
        self._ranges = clamped(ends, self._window).reshape(-1, 2)
        # A box without inputs has the choice -1, which picks this last, empty entry.
        self._counts = np.array([*map(len, claim.input_sets), 0])

    def _cuts(self, view: View) -> tuple[Floats, Floats]:
        """Rectangles in the view, each repeated for its polytopes, and the input's range on each."""
        choice = self._claim.choice[view.rows(self._claim.boxes)]
        counts = self._counts[choice]
        firsts = (np.cumsum(self._counts) - self._counts)[choice]
        polytopes = np.repeat(firsts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
        return np.repeat(view.rectangles(self._claim.boxes), counts, axis=0), self._ranges[polytopes]

    def draw_band(self, ax: Axes, view: View, legend: Legend) -> None:
        """The pairs of one state and this input, as a set in the plane."""
        label_axes(ax, self._scene.problem, view)
        ax.set_ylim(*map(float, self._window))
        ax.set_ylabel(self._name, **style.PLAIN)
        rectangles, ranges = self._cuts(view)
        look = style.SAFE if self._scene.proved else style.CLAIMED
        missing = np.maximum(_THINNEST * np.ptp(ax.get_ylim()) - np.diff(ranges), 0)
        pairs = np.stack([rectangles[:, 0], ranges + missing * [-0.5, 0.5]], axis=1)
        style.fill_rectangles(ax, pairs, look, f"{self._kind} inputs", legend)
        if self._ticks:
            ax.set_yticks(self._ticks)
        if self._variable.values is None:
            for end in self._variable.outer:
                legend["input limits"] = ax.axhline(float(end), color="black", linewidth=0.8, linestyle=":")

    def draw_extremes(self, low: Axes, high: Axes, view: View) -> None:
        """The lowest and the highest value over two states, as two maps with one scale."""
        limits = view.limits()
        rectangles, ranges = self._cuts(view)
        scaled = (rectangles - limits[:, :1]) / np.ptp(limits, axis=1, keepdims=True) * _PIXELS
        pixels = np.rint(scaled).astype(int)
        pixels[..., 1] = np.maximum(pixels[..., 1], pixels[..., 0] + 1)
        scale = Normalize(float(self._variable.outer[0]), float(self._variable.outer[1]))
        border = outline(rectangles)
        for ax, word, values, sign in (low, "lowest", ranges[:, 0], -1), (high, "highest", ranges[:, 1], 1):
            image = np.full((_PIXELS, _PIXELS), np.nan)
            # Where boxes overlap, the most extreme value is painted last.
            order = np.argsort(sign * values, kind="stable")
            for ((left, right), (bottom, top)), value in zip(
                pixels[order].tolist(), values[order], strict=True
            ):
                image[bottom:top, left:right] = value
            extent = limits[0, 0], limits[0, 1], limits[1, 0], limits[1, 1]
            drawn = ax.imshow(
                image, "cividis", scale, aspect="auto", interpolation="none", origin="lower", extent=extent
            )
            style.fill(ax, border, style.Style("none", "black"), "edge of the set", {})
            label_axes(ax, self._scene.problem, view)
            name = style.caption(self._variable.name, 14)
            ax.set_title(f"{word} {self._kind} {name}", fontsize="medium", **style.PLAIN)
        scale_bar = high.figure.colorbar(drawn, ax=[low, high], pad=0.02, ticks=self._ticks)
        scale_bar.set_label(self._name, **style.PLAIN)
