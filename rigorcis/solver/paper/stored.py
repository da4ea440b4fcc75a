"""The input sets that go into a certificate: pulled in to leave the certifier room, and in short numbers."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice, product
from math import floor, log10, prod
from operator import add

from rigorcis.certificate import InputBox, InputHull, InputSet
from rigorcis.polytope import Polytope
from rigorcis.polytope.inputs import InputSearch, centroid
from rigorcis.polytope.integers import Vector, cleared, rank
from rigorcis.polytope.walls import Image, IntegerBox, Walls
from rigorcis.solver.paper.modes import Mode
from rigorcis.solver.paper.paving import Units

# Several long lists of values have more combinations than are worth writing down and checking.
_MOST_POLYTOPES = 1024
_ZERO = Fraction(0)


@dataclass(frozen=True)
class Target:
    """The set that the images must lie in: a frame, less the gaps that a look-up finds near a box."""

    units: Units
    frame: IntegerBox
    gaps: Callable[[IntegerBox], Iterable[IntegerBox]]

    def inputs(self, mode: Mode, images: Sequence[Image], slack: Vector = ()) -> Iterator[Polytope]:
        """The mode's inputs that keep the images inside, even if input j is off by slack[j]."""
        walls = [Walls(image, self.units.scales, slack) for image in images]
        for polytope in InputSearch.of(walls, mode.inputs, self.frame, self.gaps).union():
            yield from mode.allowed_parts(polytope)


def stored_inputs(
    modes: Sequence[Mode], images: Sequence[Sequence[Image]], target: Target, cell: Vector
) -> InputSet:
    """The input set of a box, less what moves its image by a tenth of a cell, where there is room."""
    found: dict[InputBox | InputHull, None] = {}
    for mode, parts in zip(modes, images, strict=True):
        full = _full_slack(mode, parts, cell)
        for slack in _slacks(full):
            if polytopes := list(islice(target.inputs(mode, parts, slack), _MOST_POLYTOPES)):
                tight = [j for j, amount in enumerate(slack) if full[j] and not amount]
                found.update((_shortened(_contracted(p, tight), mode, slack), None) for p in polytopes)
                break
    return tuple(found)


def _full_slack(mode: Mode, images: Sequence[Image], cell: Vector) -> Vector:
    """For each input, the change that moves the image by a tenth of a cell, or 0 if it cannot change."""
    full = []
    for j, (lo, hi) in enumerate(mode.system.inputs):
        rates = [abs(row[j]) / side for image in images for row, side in zip(image.gain, cell, strict=True)]
        fixed = mode.values[j] or lo == hi or not any(rates)
        full.append(_ZERO if fixed else _round_down(min(1 / (10 * max(rates)), (hi - lo) / 4)))
    return tuple(full)


def _slacks(full: Vector) -> Iterator[Vector]:
    """Ever smaller amounts by which to pull in the inputs, ending with none."""
    if any(full):
        for divisor in 1, 4, 20, 1000, 10**6:
            yield tuple(amount / divisor for amount in full)
    if len(full) - full.count(_ZERO) > 1:
        # One input may be held to a single value while another still has room.
        for j, amount in enumerate(full):
            if amount:
                yield tuple(amount / 4 if k == j else _ZERO for k in range(len(full)))
    yield (_ZERO,) * len(full)


def _contracted(polytope: Polytope, tight: Sequence[int]) -> Polytope:
    """The polytope, shrunk by a tenth if it has width along an input that got no slack.

    Its own boundary may be where the true image touches that of the set, which no subdivision can prove.
    """
    vertices = polytope.vertices
    if all(vertex[j] == vertices[0][j] for vertex in vertices for j in tight):
        return polytope
    centre = centroid(polytope)
    return Polytope.hull([(9 * u + c) / 10 for u, c in zip(v, centre, strict=True)] for v in vertices)


def _power_of_ten_below(value: Fraction) -> Fraction:
    power = Fraction(10) ** (floor(log10(value.numerator) - log10(value.denominator)) + 1)
    while power > value:
        power /= 10
    return power


def _round_down(value: Fraction) -> Fraction:
    """To one significant digit."""
    return value - value % _power_of_ten_below(value)


def _shortened(polytope: Polytope, mode: Mode, slack: Vector) -> InputBox | InputHull:
    """The polytope with its vertices on a decimal grid, but still inside U.

    No vertex moves by as much as the slack, so no point of their hull does, and all stay safe.
    """
    steps = [amount and _power_of_ten_below(amount / 2) for amount in slack]
    sides = mode.system.inputs

    def clamped(value: Fraction, side: tuple[Fraction, Fraction]) -> Fraction:
        return min(max(value, side[0]), side[1])

    def rounded(value: Fraction, step: Fraction, side: tuple[Fraction, Fraction]) -> Fraction:
        return value if not step or value in side else clamped(round(value / step) * step, side)

    vertices = {tuple(map(rounded, vertex, steps, sides)) for vertex in polytope.vertices}
    free = [j for j, step in enumerate(steps) if step]
    if rank([cleared([*(vertex[j] for j in free), 1]) for vertex in vertices]) <= len(free):
        # A flat set, such as the one input 0.1, may hold no double for a controller to apply.
        moves = list(product(*({-step, step} for step in steps)))
        spread = (map(clamped, map(add, vertex, move), sides) for vertex in vertices for move in moves)
        vertices = set(Polytope.hull(spread).vertices)
    columns = [set(column) for column in zip(*vertices, strict=True)]
    if len(vertices) == prod(map(len, columns)):
        return InputBox(tuple((min(column), max(column)) for column in columns))
    return InputHull(tuple(sorted(vertices)))
