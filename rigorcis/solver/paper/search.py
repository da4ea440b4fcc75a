"""The two tests that the algorithms put to a box, with the caching that makes them cheap to repeat.

A box is enclosed once. Its answer is kept along with the window of the state space that the answer rests on,
and is worked out again only if Ω has changed inside that window.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction

from rigorcis.interval import DomainError
from rigorcis.polytope import Polytope
from rigorcis.polytope.inputs import InputSearch, centroid
from rigorcis.polytope.integers import Vector
from rigorcis.polytope.walls import Image, IntegerBox, Walls
from rigorcis.solver.paper.meter import Meter
from rigorcis.solver.paper.modes import Dynamics
from rigorcis.solver.paper.paving import Cell, Paving, Units

# Enclosures in one call of the workers, between which the monitor is asked whether to stop.
_BATCH = 256
# The work of enclosing one image, for each state, and of examining one, before any gap is looked at.
_ENCLOSING = 20
_EXAMINING = 8


class Undefined(Enum):
    PERHAPS = auto()
    THROUGHOUT = auto()


@dataclass(frozen=True, slots=True)
class _Answer:
    witness: Vector | None
    """An input that takes the box into Ω."""
    misses: bool
    window: IntegerBox


class Search:
    def __init__(self, dynamics: Dynamics, paving: Paving, meter: Meter) -> None:
        self.dynamics, self.paving = dynamics, paving
        self._meter, self._monitor = meter, meter.monitor
        self._image_count = len(dynamics.modes) * len(dynamics.disturbances)
        self._enclosing_work = _ENCLOSING * self._image_count * len(paving.units.scales)
        self.iterations = 0
        self._shared = dynamics, paving.units
        self._walls: dict[Cell, list[list[Walls]] | Undefined] = {}
        self._answers: dict[Cell, tuple[_Answer, int]] = {}
        self._next_look = 0

    def pop_front(self, queue: deque[Cell]) -> Cell:
        """The first box of the queue. This counts an iteration, and raises `Stopped` when it is time."""
        self._meter.spend(1)
        if self.iterations >= self._next_look:
            self._look_ahead(queue)
        self.iterations += 1
        self._monitor.progress("solving", self.iterations, None)
        return queue.popleft()

    def image_misses(self, box: Cell) -> bool:
        """Whether no state of the box has an input that is sure to reach Ω."""
        return self._answer(box).misses

    def has_input(self, box: Cell) -> bool:
        """Whether some input puts the enclosure of the box inside Ω."""
        return self._answer(box).witness is not None

    def witness(self, box: Cell) -> Vector:
        """The input with which the box last passed."""
        witness = self._answers[box][0].witness
        assert witness is not None
        return witness

    def images(self, box: Cell) -> list[list[Image]]:
        """The images of a box that has passed, for each mode."""
        walls = self._walls[box]
        assert not isinstance(walls, Undefined)
        return [[part.image for part in mode] for mode in walls]

    def _look_ahead(self, queue: Iterable[Cell]) -> None:
        """Enclose, in batches for the workers, the boxes that the queue is about to be split into.

        This only fills the caches, so it changes neither the result nor the count of iterations.
        """
        self._next_look = self.iterations
        size = max(1, _BATCH // self._image_count)
        pending = list(queue)
        while pending:
            batch, pending[-size:] = pending[-size:], []
            self._enclose(batch)
            for box in batch:
                self._meter.spend(1)
                answer = self._answer(box)
                if answer.witness is None and not answer.misses and not self.paving.is_small(box):
                    pending += self.paving.bisect(box)
            self._next_look += len(batch)
            self._monitor.progress("solving", self.iterations, None)

    def _enclose(self, boxes: Sequence[Cell]) -> None:
        if new := [box for box in boxes if box not in self._walls]:
            self._meter.spend(len(new) * self._enclosing_work)
            found = self._monitor.map(_walls_of, self._shared, [box.box for box in new])
            self._walls.update(zip(new, found, strict=True))

    def _answer(self, box: Cell) -> _Answer:
        answer, since = self._answers.get(box, (None, 0))
        if answer is None or self.paving.may_have_changed(answer.window, since):
            answer = self._examine(box)
        self._answers[box] = answer, self.paving.clock
        return answer

    def _examine(self, box: Cell) -> _Answer:
        if box not in self._walls:
            self._meter.work += self._enclosing_work
            self._walls[box] = _walls_of(self._shared, box.box)
        walls, paving = self._walls[box], self.paving
        if isinstance(walls, Undefined):
            return _Answer(None, walls is Undefined.THROUGHOUT, box.box)
        self._meter.work += _EXAMINING * self._image_count
        cases = list(zip(self.dynamics.modes, walls, strict=True))
        for mode, images in cases:
            for piece in InputSearch.of(images, mode.inputs, paving.root.box, self._gaps).pieces():
                for part in mode.allowed_parts(piece):
                    witness = _central_input(part)
                    point = Polytope.box((u, u) for u in witness)
                    return _Answer(witness, False, _around(image.window(point) for image in images))
        # The disturbance comes after the input, so it is enough that one part of W always leads out.
        misses = all(any(self._misses(image, mode.inputs) for image in images) for mode, images in cases)
        reach = _around(image.window(mode.inputs) for mode, images in cases for image in images)
        return _Answer(None, misses, reach)

    def _gaps(self, window: IntegerBox) -> list[IntegerBox]:
        gaps = self.paving.gaps(window)
        # Each gap is put to every wall, and the walls about double with each state.
        self._meter.work += len(gaps) << len(window) >> 2
        return gaps

    def _misses(self, image: Walls, inputs: Polytope) -> bool:
        return not any(image.may_meet(inputs, member) for member in self.paving.members(image.window(inputs)))


def _walls_of(shared: tuple[Dynamics, Units], box: IntegerBox) -> list[list[Walls]] | Undefined:
    dynamics, units = shared
    try:
        return [[Walls(image, units.scales) for image in mode] for mode in dynamics.images(units.exact(box))]
    except DomainError as error:
        return Undefined.THROUGHOUT if error.certain else Undefined.PERHAPS


def _central_input(part: Polytope) -> Vector:
    """The centroid or, if they are in the polytope too, the nearest doubles, which a controller can apply."""
    centre = centroid(part)
    with suppress(OverflowError):
        if (doubles := tuple(Fraction(float(u)) for u in centre)) in part:
            return doubles
    return centre


def _around(boxes: Iterable[IntegerBox]) -> IntegerBox:
    return tuple((min(lo for lo, _ in axis), max(hi for _, hi in axis)) for axis in zip(*boxes, strict=True))
