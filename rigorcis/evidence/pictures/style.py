"""How each kind of thing is drawn. Any two that can be neighbours differ in lightness or in pattern."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import FontProperties, findfont, get_font
from matplotlib.patches import Patch, PathPatch
from matplotlib.path import Path

from rigorcis.evidence.pictures.outline import Floats, flat_parts, outline
from rigorcis.text import printable

Legend = dict[str, Artist]
"""What has been drawn so far, by its label."""

PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}
"""For every text that holds a user's words, whatever the user's matplotlib settings."""


@dataclass(frozen=True)
class Style:
    fill: str
    line: str
    hatch: str | None = None
    width: float = 0.8


SAFE = Style("#3b86c4", "#123c5e")
CLAIMED = Style("#c3cfdb", "#3d4c5a")
UNDECIDED = Style("#fff8d6", "#b8ad7a", width=0.6)
DOOMED = Style("#f4bd8c", "#b5651d", "///", 0.5)
OUTSIDE = Style("#454545", "#7a7a7a", "xxx", 0)
START = Style("none", "black")
FAILING = Style("#f0788f", "#7d0c2a", "\\" * 4)
UNPROVED = Style("#ffffff", "#6b3fa0", ".....")


def caption(text: str, longest: int = 90) -> str:
    """A user's text, cut short in the middle, since names often differ only at the end.

    A character that no font in use has is spelt out, not left as a blank.
    """
    fonts = [get_font(findfont(FontProperties(family=[name]))) for name in FontProperties().get_family()]
    shown = "".join(
        letter if any(font.get_char_index(ord(letter)) for font in fonts) else ascii(letter)[1:-1]
        for letter in printable(_shortened(text, longest))
    )
    return _shortened(shown, longest)


def _shortened(text: str, longest: int) -> str:
    tail = longest // 4
    return text if len(text) <= longest else f"{text[: longest - tail - 1]}…{text[-tail:]}"


def fill(ax: Axes, path: Path, style: Style, label: str, legend: Legend) -> None:
    if len(path):
        look: dict[str, Any] = {"facecolor": style.fill, "edgecolor": style.line, "hatch": style.hatch}
        # Unlike add_patch, add_artist does not walk the path to update limits that are set anyway.
        ax.add_artist(
            PathPatch(path, linewidth=style.width, label=label, joinstyle="round", zorder=1, **look)
        )
        legend[label] = Patch(linewidth=0.6, **look)


def stroke(ax: Axes, segments: Floats, style: Style, label: str, legend: Legend) -> None:
    """Draw what has no area, from shape (N, 2, 2): for each segment, its two x and its two y."""
    look: dict[str, Any] = {"color": style.line, "label": label, "zorder": 1}
    points = np.all(segments[..., 0] == segments[..., 1], axis=1)
    if points.any():
        [legend[label]] = ax.plot(*segments[points, :, 0].T, "o", markersize=5, **look)
    if not points.all():
        broken = np.pad(segments[~points], ((0, 0), (0, 0), (0, 1)), constant_values=np.nan)
        [legend[label]] = ax.plot(broken[:, 0].ravel(), broken[:, 1].ravel(), linewidth=2.5, **look)


def fill_rectangles(ax: Axes, rectangles: Floats, style: Style, label: str, legend: Legend) -> None:
    """Draw a union of rectangles. A flat one is a real part of a set, and is drawn as a line or a dot."""
    stroke(ax, flat_parts(rectangles), style, label, legend)
    fill(ax, outline(rectangles), style, label, legend)
