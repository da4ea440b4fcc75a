"""Run a reckless controller on the pendulum and among obstacles, with and without the safety filter.

python examples/safety_filter.py [PICTURE]
"""

import argparse
import random
from fractions import Fraction

import numpy as np
from filter_campaign import MARGIN, PROBLEMS, corners, plant, resolution
from matplotlib.figure import Figure

import rigorcis


def lean_ever_further(state):
    """Cancel gravity, and keep the pendulum tipping over at a steady rate."""
    return [np.clip(0.002 - 1.96 * state[0], -0.1, 0.1)]


def head_for_the_obstacle(state):
    """Steer at the centre of the round obstacle."""
    return np.clip(5 * (np.array([-1, 0.8]) - state), -0.4, 0.4)


RUNS = [
    ("pendulum", lean_ever_further, [0.02, -0.005], 700),
    ("obstacles", head_for_the_obstacle, [0.3, 0.3], 70),
]

FILTERS = [
    ("stored inputs", "black", lambda safe_set, x, u: safe_set.filter(x, u)),
    ("least restrictive", "white", lambda safe_set, x, u: safe_set.filter(x, u, least_restrictive=True)),
    ("no filter", "red", lambda safe_set, x, u: u),
]


def simulate(safe_set, controller, safety_filter, start, steps):
    """The states, up to the first one outside the region."""
    problem = safe_set.certificate.problem
    step, gusts, rng = plant(problem), corners(problem.disturbances), random.Random(0)
    states = [start]
    for _ in range(steps):
        state = states[-1]
        states.append(step(state, safety_filter(safe_set, state, controller(state)), rng.choice(gusts)))
        if problem.region.provably_outside([(Fraction(x), Fraction(x)) for x in states[-1]]):
            break
    return np.array(states)


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("picture", nargs="?", default="safety_filter.png")
    args = parser.parse_args()
    figure = Figure(figsize=(12, 6), layout="constrained")
    legend = {}
    for axes, (name, controller, start, steps) in zip(figure.subplots(1, 2), RUNS, strict=True):
        problem = rigorcis.load(PROBLEMS / f"{name}.toml")
        result = rigorcis.solve(problem, eps=resolution(problem, 256), margin=MARGIN, outer=True)
        safe_set = rigorcis.SafeSet(result)
        rigorcis.plot(result, ax=axes)
        axes.set_title(f"{name}\n{axes.get_title()}")
        sets = axes.get_legend()
        legend |= zip((text.get_text() for text in sets.get_texts()), sets.legend_handles, strict=True)
        sets.remove()
        for label, colour, safety_filter in FILTERS:
            states = simulate(safe_set, controller, safety_filter, start, steps)
            left = len(states) <= steps
            print(
                f"{name}, {label}: {'left the region after' if left else 'safe for'} {len(states) - 1} steps"
            )
            style = {"marker": "X" if left else "o", "markevery": [-1], "markeredgecolor": "black"}
            [legend[label]] = axes.plot(*states.T, "--" if left else "-", color=colour, **style)
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=7, facecolor="0.8")
    figure.savefig(args.picture, dpi=120)
    print(f"wrote {args.picture}")


if __name__ == "__main__":
    main()
