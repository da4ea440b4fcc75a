"""Small systems, and ways to solve, check and simulate them."""

import re
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import product
from random import Random

import pytest

from rigorcis import certifier
from rigorcis.certificate import InputBox
from rigorcis.model import loads
from rigorcis.solver import paper
from rigorcis.solver.run import Monitor, Settings

PLANE = "x = [-1, 1]; y = [-1, 1]"


def system(states, inputs="", disturbances="", region="", **dynamics):
    """A problem from the lines of its tables, with `;` for a line break."""
    rows = ";".join(f'{name} = "{text}"' for name, text in dynamics.items())
    tables = {
        "states": states,
        "inputs": inputs,
        "disturbances": disturbances,
        "dynamics": rows,
        "region": region,
    }
    return loads("".join(f"[{name}];{lines};" for name, lines in tables.items() if lines).replace(";", "\n"))


def solve(problem, eps=None, method="accelerated", monitor=None, **options):
    widths = eps and tuple(map(Fraction, str(eps).split(",")))
    widths = widths and widths * (len(problem.states) // len(widths))
    return paper.solve(problem, Settings(method, widths, **options), monitor or Monitor())


def verdict(certificate):
    return str(certifier.check(certificate.to_document()).verdict)


def certified(problem, eps=None, **options):
    certificate = solve(problem, eps, **options).certificate
    assert verdict(certificate) == "certified"
    return certificate


def intervals(certificate):
    """The set of a problem with one state, as ranges that are apart."""
    joined = []
    for ((lo, hi),) in sorted(certificate.inner.boxes):
        if joined and joined[-1][1] == lo:
            lo = joined.pop()[0]
        joined.append((lo, hi))
    return joined


def corners(part):
    return list(product(*part.bounds)) if isinstance(part, InputBox) else part.vertices


def holds(box, point):
    return all(lo <= x <= hi for (lo, hi), x in zip(box, point, strict=True))


def seeds(count):
    """A third of them for the quick tests, and the rest for the slow."""
    return [pytest.param(seed, marks=() if seed % 3 == 2 else pytest.mark.slow) for seed in range(count)]


@dataclass
class RandomSystem:
    """Rational dynamics with round numbers, so that images often touch faces and corners exactly.

    The rows are Python expressions too, and `step` evaluates them without any of the project's code.
    """

    seed: int
    rows: dict = field(default_factory=dict)

    def __post_init__(self):
        random = Random(self.seed)
        states = ["x", "y", "z"][: random.choice((1, 2, 2, 2, 3))]
        self.inputs = ["u", "v"][: random.choice((0, 1, 1, 1, 2, 2))]
        self.disturbances = ["w"][: random.random() < 0.3]
        for name in states:
            a, b = random.choice(states), random.choice(states)
            terms = [
                f"{random.choice((0, 2, 3, 3, 4, 4, 5))}*{name}/4",
                f"{random.choice((-1, 0, 0, 1))}*{a}/4",
            ]
            curved = [
                "0",
                "0",
                f"{a}*{b}",
                f"{a}**2",
                f"{a}**3",
                f"abs({a})",
                f"max({a}, -{b})",
                f"{a}/(2 + {b})",
            ]
            terms.append(f"{random.choice((-2, -1, 1, 2))}*{random.choice(curved)}/4")
            terms += [f"{random.choice(('0', '1', '1', '-2', f'(1 + {b}/2)'))}*{u}/2" for u in self.inputs]
            terms += [f"{random.choice(('w', f'w*{a}', 'w**2', '-w/2'))}/16" for _ in self.disturbances]
            self.rows[name] = " + ".join(terms)
        ranges = ["[-1, 1]", "[-1, 1]", "[-0.5, 1]", "{ values = [-1, 0, 0.5] }"]
        obstacle = ", ".join(f"{name} = [0.25, {random.choice((0.5, 0.6))}]" for name in states)
        regions = ["", "", f"exclude = [{{ {obstacle} }}]", f'constraints = ["x^2 + {states[-1]} <= 1"]']
        self.problem = system(
            ";".join(f"{name} = [{random.choice((-1, -1, 0))}, 1]" for name in states),
            ";".join(f"{name} = {random.choice(ranges)}" for name in self.inputs),
            ";".join(f"{name} = [-1, 1]" for name in self.disturbances),
            random.choice(regions),
            **self.rows,
        )
        self.eps = {1: "1/32", 2: "1/4", 3: "1,1/2,1"}[len(states)]

    def step(self, state, input, disturbance):
        names = [*self.rows, *self.inputs, *self.disturbances]
        values = dict(zip(names, (*state, *input, *disturbance), strict=True), F=Fraction)
        return tuple(eval(re.sub(r"(?<!\*\*)(\d+)", r"F(\1)", row), values) for row in self.rows.values())
