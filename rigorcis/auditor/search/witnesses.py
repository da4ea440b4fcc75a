"""For each of many boxes, an input that seems to keep it in the set, with as much room as is easily had.

The search runs along segments of U. As the input moves along one, the image of a box slides, and each box
of the set's surroundings blocks one stretch of the segment. The widest stretch left gives the witness.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import Rows
from rigorcis.auditor.search import dynamics
from rigorcis.auditor.search.dynamics import Floats, approximate
from rigorcis.auditor.search.space import Atlas, Mask, surroundings
from rigorcis.certificate import Boxes, Vector
from rigorcis.model import Problem, Variable, variables
from rigorcis.text import simplest_between

_SLIVER = 1e-9
"""A free stretch shorter than this share of a segment is taken for a single input, at which images touch."""
_STOPS = 17
_MOST_BASES = 27


@dataclass(frozen=True)
class _Images:
    """f0 and g at sample points of each box and of W, and directions that may part an image from a box.

    The axes are the first directions.
    """

    drift: Floats
    gain: Floats
    directions: Floats

    def take(self, rows: Rows) -> "_Images":
        return _Images(self.drift[rows], self.gain[rows], self.directions[rows])

    def support(self, inputs: Floats) -> Floats:
        """How far each image reaches in each direction, and then in each opposite one."""
        reach = self.directions @ dynamics.applied(self.drift, self.gain, inputs[:, None]).swapaxes(1, 2)
        return np.concatenate([reach.max(axis=2), -reach.min(axis=2)], axis=1)


class Finder:
    def __init__(self, problem: Problem, boxes: Boxes) -> None:
        self._problem = problem
        self._around: Atlas = surroundings(boxes)
        bounds = boxes.floats()
        self._scale = np.ptp(dynamics.ranges(problem.states), axis=1)
        self._heart = bounds[np.ptp(bounds, axis=2).prod(axis=1).argmax()].mean(axis=1)
        self._ranges = dynamics.ranges(problem.inputs)
        self._exact = [{approximate(value): value for value in _landmarks(each)} for each in problem.inputs]
        self._listed = [
            None if each.values is None else np.array(sorted(exact))
            for each, exact in zip(problem.inputs, self._exact, strict=True)
        ]
        self._stops = [np.array(sorted(exact)) for exact in self._exact]
        self._gain_varies = any(variables(entry) for row in problem.gains for entry in row)

    @property
    def batch(self) -> int:
        """How many boxes `find` should be given at once, to keep its arrays small."""
        n, p = len(self._problem.states), len(self._problem.disturbances)
        return max(16, 40_000 // (n * len(dynamics.pattern(n + p))))

    def find(self, boxes: Floats) -> list[Vector | None]:
        """A witness in exact numbers for each box, or None."""
        with np.errstate(all="ignore"):
            images = self._images(boxes)
            found, inputs, slack = self._search(images, boxes.mean(axis=2))
        rows = list(zip(map(tuple, inputs.tolist()), map(tuple, slack.tolist()), strict=True))
        vectors = {row: self._simplified(*row) for row in set(itertools.compress(rows, found))}
        return [vectors[row] if solved else None for row, solved in zip(rows, found, strict=True)]

    def _images(self, boxes: Floats) -> _Images:
        problem, n = self._problem, boxes.shape[1]
        shares = dynamics.pattern(n + len(problem.disturbances))
        disturbances = dynamics.spread(dynamics.ranges(problem.disturbances), shares[:, n:])
        drift, gain = dynamics.affine(problem, dynamics.spread(boxes, shares[:, :n]), disturbances)
        faces = dynamics.applied(drift, gain, self._ranges.mean(axis=1))[:, 1 : 2 * shares.shape[1] + 1]
        edges = np.clip((faces[:, 1::2] - faces[:, ::2]) / self._scale, -1e6, 1e6)
        axes = np.broadcast_to(np.eye(n), (len(boxes), n, n))
        return _Images(
            drift, gain, np.concatenate([axes, _normals(np.nan_to_num(edges)) / self._scale], axis=1)
        )

    def _search(self, images: _Images, centres: Floats) -> tuple[Mask, Floats, Floats]:
        m = len(self._ranges)
        found = np.zeros(len(centres), dtype=bool)
        inputs, slack = np.zeros((len(centres), m)), np.zeros((len(centres), m))
        if not m:
            found[_free(self._around, images, inputs, inputs)[0]] = True
            return found, inputs, slack

        def slide(rows: Rows, bases: Floats, axis: int, ends: tuple[float, float]) -> None:
            solved, values, room = self._slide(images.take(rows), bases, axis, ends)
            inputs[rows[solved]] = bases[solved]
            inputs[rows[solved], axis], slack[rows[solved], axis] = values, room
            found[rows[solved]] = True

        for bases, axis, ends in self._segments(images, centres):
            rows = np.flatnonzero(~found)
            if not len(rows):
                break
            slide(rows, np.broadcast_to(bases, inputs.shape)[rows], axis, ends)
        for axis in reversed(range(m)) if m > 1 else ():
            # The first input that works may lie at the edge of those that do.
            rows = np.flatnonzero(found)
            slide(rows, inputs[rows], axis, tuple(self._ranges[axis]))
        return found, inputs, slack

    def _segments(
        self, images: _Images, centres: Floats
    ) -> Iterator[tuple[Floats, int, tuple[float, float]]]:
        """A point on the line, the axis along which it runs, and the ends. The most promising come first."""
        m = len(self._ranges)
        aimed = [self._aimed(images, target) for target in (centres, self._heart)] if m > 1 else []
        for bases, axis in itertools.product(aimed, range(m)):
            yield bases, axis, tuple(self._ranges[axis])
        for axis in range(m):
            for base in self._bases(axis):
                yield base, axis, tuple(self._ranges[axis])
        if self._gain_varies:
            # The image changes shape on the way, which is followed better on short segments.
            for axis in range(m):
                for ends in itertools.pairwise(dynamics.thinned(self._stops[axis], _STOPS if m == 1 else 5)):
                    yield aimed[0] if aimed else np.zeros(1), axis, ends

    def _bases(self, axis: int) -> Floats:
        """A grid on the other inputs, with their ends."""
        others = len(self._ranges) - 1
        count = {0: 1, 1: 9, 2: 5}.get(others, 3)
        grid = [dynamics.thinned(stops, 1 if k == axis else count) for k, stops in enumerate(self._stops)]
        return np.random.default_rng(0).permutation(list(itertools.product(*grid)))[:_MOST_BASES]

    def _aimed(self, images: _Images, targets: Floats) -> Floats:
        """The input that takes each centre closest to its target, moved into U."""
        middle, half = self._ranges.mean(axis=1), np.ptp(self._ranges, axis=1) / 2
        miss = (targets - dynamics.applied(images.drift[:, 0], images.gain[:, 0], middle)) / self._scale
        gain = np.clip(np.nan_to_num(images.gain[:, 0] * half / self._scale[:, None]), -1e100, 1e100)
        shares = np.nan_to_num(np.linalg.pinv(gain) @ miss[..., None])[..., 0]
        inputs = np.clip(middle + np.round(shares * 2**20) / 2**20 * half, *self._ranges.T)
        for axis, values in enumerate(self._listed):
            if values is not None:
                inputs[:, axis] = _nearest(values, inputs[:, axis])
        return np.asarray(inputs)

    def _slide(
        self, images: _Images, bases: Floats, axis: int, ends: tuple[float, float]
    ) -> tuple[Rows, Floats, Floats]:
        """The boxes that have a witness on the segment, its value on this axis, and its uncertainty."""
        first, last = bases.copy(), bases.copy()
        first[:, axis], last[:, axis] = ends
        rows, lo, hi = _free(self._around, images, first, last)
        width, middle = hi - lo, (lo + hi) / 2
        step = 2.0 ** np.floor(np.log2(width / 2))
        share = np.where(width < _SLIVER, middle, np.round(middle / step) * step)
        # An end of U has the most room where it is free, and is the only choice where images touch.
        share = np.where((lo == 0) != (hi == 1), hi == 1, share)
        values = ends[0] * (1 - share) + ends[1] * share
        length = ends[1] - ends[0]
        if (listed := self._listed[axis]) is not None and length:
            values = _nearest(listed, values)
            share = (values - ends[0]) / length
            width = np.where((lo <= share) & (share <= hi), width, 0)
        elif length:
            # Where there is room, a short binary fraction: a controller in doubles can apply that exactly.
            step = 2.0 ** np.floor(np.log2(width * length / 16))
            short = step * np.where(share < middle, np.ceil(values / step), np.floor(values / step))
            values = np.where(width < _SLIVER, values, short)
        order = np.lexsort((-width, rows))
        best = order[np.unique(rows[order], return_index=True)[1]]
        best = best[width[best] > 0]
        return rows[best], values[best], np.where(width < _SLIVER, width / 2, 0)[best] * length

    def _simplified(self, values: tuple[float, ...], slack: tuple[float, ...]) -> Vector:
        vector = []
        for each, exact, value, room in zip(self._problem.inputs, self._exact, values, slack, strict=True):
            if value in exact:
                vector.append(exact[value])
                continue
            doubt = Fraction(max(room, abs(value) * 2.0**-50))
            simple = simplest_between(Fraction(value) - doubt, Fraction(value) + doubt)
            vector.append(min(max(simple, each.inner[0]), each.inner[1]))
        return tuple(vector)


def _landmarks(variable: Variable) -> Vector:
    lo, hi = variable.inner
    return variable.values or tuple(lo + (hi - lo) * k / (_STOPS - 1) for k in range(_STOPS))


def _nearest(values: Floats, targets: Floats) -> Floats:
    return values[np.searchsorted((values[1:] + values[:-1]) / 2, targets)]


def _normals(edges: Floats) -> Floats:
    """Normals to faces of the sum of a box and the zonotope with these edges, (B, k, n)."""
    n = edges.shape[2]
    normals = [edges[:, :0]]
    for i, j in itertools.combinations(range(n), 2) if n <= 4 else ():
        turned = np.zeros_like(edges)
        turned[..., i], turned[..., j] = -edges[..., j], edges[..., i]
        normals.append(turned)
    if n > 2:
        normals.append(np.asarray(np.linalg.pinv(edges[:, :n]), dtype=float).swapaxes(1, 2))
    return np.concatenate(normals, axis=1)


def _blocked(support: Floats, change: Floats, nearest: Floats) -> tuple[Floats, Floats]:
    """The stretch of t in [0, 1] on which support + t * change reaches `nearest` in every direction."""
    need = nearest - support
    time = need / change
    lo = np.where(change > 0, time, 0).max(axis=1, initial=0)
    hi = np.where(change < 0, time, np.where((change == 0) & (need > 0), -1, 1)).min(axis=1, initial=1)
    return lo, hi


def _free(around: Atlas, images: _Images, first: Floats, last: Floats) -> tuple[Rows, Floats, Floats]:
    """Stretches of the way from the first to the last input on which an image meets nothing around the set.

    An image's reach is convex in the input, so the straight line between its two ends errs on the safe side.
    """
    count, directions, n = images.directions.shape
    support, final = images.support(first), images.support(last)
    change = final - support
    axes = np.r_[:n, directions : directions + n]
    along_axes = support[:, axes], change[:, axes]

    def on_the_way(rows: Rows, boxes: Floats) -> Mask:
        nearest = np.concatenate([boxes[..., 0], -boxes[..., 1]], axis=1)
        lo, hi = _blocked(along_axes[0][rows], along_axes[1][rows], nearest)
        return ~(lo > hi)

    rows, boxes = around.pairs(count, on_the_way)
    # Only the part of a box that the image can reach matters, and far corners would swamp the sums.
    reach = np.maximum(support, final)[:, axes][rows]
    lows, highs = np.maximum(boxes[..., 0], -reach[:, n:]), np.minimum(boxes[..., 1], reach[:, :n])
    normals = images.directions[rows]
    middle = np.einsum("pkn,pn->pk", normals, (lows + highs) / 2)
    radius = np.einsum("pkn,pn->pk", np.abs(normals), (highs - lows) / 2)
    nearest = np.concatenate([middle - radius, -middle - radius], axis=1)
    nearest -= 2.0**-50 * np.tile(np.einsum("pkn,pn->pk", np.abs(normals), np.abs(lows) + np.abs(highs)), 2)
    lo, hi = _blocked(support[rows], change[rows], nearest)
    hit = ~(lo > hi)
    return _uncovered(count, rows[hit], np.nan_to_num(lo[hit], nan=0), np.nan_to_num(hi[hit], nan=1))


def _uncovered(count: int, rows: Rows, lo: Floats, hi: Floats) -> tuple[Rows, Floats, Floats]:
    """For each row, what its intervals leave of [0, 1]."""
    everyone, zeros, ones = np.arange(count), np.zeros(count), np.ones(count)
    rows = np.concatenate([everyone, rows, everyone])
    lo, hi = np.concatenate([zeros, lo, ones]), np.concatenate([zeros, hi, ones])
    order = np.lexsort((lo, rows))
    rows, lo, hi = rows[order], lo[order], hi[order]
    # A running maximum within each row, taken on ranks, since adding offsets to floats would lose slivers.
    by_end = np.lexsort((hi, rows))
    covered = hi[by_end[np.maximum.accumulate(np.argsort(by_end))]]
    free = np.flatnonzero((rows[1:] == rows[:-1]) & (covered[:-1] < lo[1:]))
    return rows[free], covered[free], lo[free + 1]
