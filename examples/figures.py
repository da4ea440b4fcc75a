"""Draw the two figures of the paper by Brown, Khajenejad, Yong and Martínez, and the README's picture.

    python examples/figures.py docs/images

The paper's "10" and "1000" sampled inputs are 11 and 1001 evenly spaced ones here, which come
close to its volumes.
"""

import argparse
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure
from PIL import Image

import rigorcis

METHODS = {
    "Algorithm 2": {"method": "iterate"},
    "Algorithm 3": {"method": "accelerated"},
    "11 sampled inputs": {"method": "sampled", "samples": 11},
    "1001 sampled inputs": {"method": "sampled", "samples": 1001},
}


def bundled(name):
    return rigorcis.loads((files("rigorcis") / "problems" / f"{name}.toml").read_bytes())


def invariant_sets():
    """Figure 1: the pendulum's set, by each method."""
    figure = Figure((9, 6.4), layout="constrained")
    panels = figure.subplots(2, 2, sharex=True, sharey=True)
    for ax, (title, options) in zip(panels.flat, METHODS.items(), strict=True):
        rigorcis.plot(rigorcis.solve(bundled("pendulum"), eps=0.001, **options), ax=ax)
        ax.set_title(f"{title}\n{ax.get_title()}", fontsize="medium")
        ax.label_outer()
        legend = ax.get_legend()
        legend.remove()
    labels = [text.get_text() for text in legend.get_texts()]
    figure.legend(legend.legend_handles, labels, loc="outside lower center", ncols=2, frameon=False)
    return figure


def safe_inputs():
    """Figure 2: the union of the inputs that keep the pendulum in that set."""
    result = rigorcis.solve(bundled("pendulum"), eps=0.001, method="accelerated", all_inputs=True)
    return rigorcis.plot(result, inputs=True)


def obstacles():
    return rigorcis.plot(rigorcis.solve(bundled("obstacles"), eps=0.004, outer=True))


def save_small(figure, path):
    """A palette holds these flat colours in far fewer bytes."""
    figure.savefig(path, dpi=110)
    with Image.open(path) as image:
        small = image.convert("RGB").quantize(128, dither=Image.Dither.NONE)
    small.save(path, optimize=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("folder", type=Path, help="where to write the pictures")
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    for draw in invariant_sets, safe_inputs, obstacles:
        target = folder / f"{draw.__name__}.png"
        save_small(draw(), target)
        print(f"wrote {target}")
