"""A union of boxes that shrinks or grows one box at a time, held as a tree of cuts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, lcm

from rigorcis.model import Box
from rigorcis.polytope.walls import IntegerBox, common, is_solid, with_side


@dataclass(frozen=True)
class Units:
    """Integer coordinates: state i is multiplied by scales[i]."""

    scales: tuple[int, ...]

    @classmethod
    def of(cls, boxes: Sequence[Box], halvings: Sequence[int]) -> Units:
        """Units in which these boxes have integer corners, even after so many halvings of each axis."""
        denominators = ({x.denominator for box in boxes for x in box[i]} for i in range(len(halvings)))
        return cls(tuple(lcm(*axis) << count for axis, count in zip(denominators, halvings, strict=True)))

    def integer(self, box: Box) -> IntegerBox:
        return tuple((int(lo * s), int(hi * s)) for (lo, hi), s in zip(box, self.scales, strict=True))

    def exact(self, box: IntegerBox) -> Box:
        return tuple((Fraction(lo, s), Fraction(hi, s)) for (lo, hi), s in zip(box, self.scales, strict=True))


@dataclass(eq=False, slots=True)
class Cell:
    box: IntegerBox
    parent: Cell | None
    kept: bool | None
    """Whether the cell is in the set. None if only a part is, and then it has halves."""
    changed: int = 0
    """When the set last changed inside the cell."""
    halves: tuple[Cell, ...] = ()


class Paving:
    """The set is the union of the closed cells that are kept, so a removed cell leaves its shared faces."""

    def __init__(self, frame: Box, eps: Sequence[Fraction], faces: Sequence[Box] = ()) -> None:
        """All of the frame. `faces` are the boxes that `carve` will be given."""
        halvings = [ceil((hi - lo) / e).bit_length() for (lo, hi), e in zip(frame, eps, strict=True)]
        self.units = Units.of([frame, *faces], halvings)
        self.root = Cell(self.units.integer(frame), None, kept=True)
        self.clock = 0
        self._eps = [e * scale for e, scale in zip(eps, self.units.scales, strict=True)]

    def _lengths(self, cell: Cell) -> list[Fraction]:
        return [(hi - lo) / eps for (lo, hi), eps in zip(cell.box, self._eps, strict=True)]

    def is_small(self, cell: Cell) -> bool:
        return max(self._lengths(cell)) <= 1

    def bisect(self, cell: Cell) -> tuple[Cell, ...]:
        """The lower and the upper half, across the first of the sides that are longest relative to eps."""
        if not cell.halves:
            lengths = self._lengths(cell)
            axis = lengths.index(max(lengths))
            self._cut(cell, axis, sum(cell.box[axis]) // 2)
        return cell.halves

    def _cut(self, cell: Cell, axis: int, at: int) -> None:
        lo, hi = cell.box[axis]
        cell.halves = tuple(Cell(with_side(cell.box, axis, s), cell, cell.kept) for s in ((lo, at), (at, hi)))

    def carve(self, cells: Iterable[Cell], boxes: Iterable[Box]) -> tuple[list[Cell], list[Cell]]:
        """Cut uncut cells along the faces of the boxes: the parts in their union, and the other parts."""
        inside, outside = [], []
        everything = [self.units.integer(box) for box in boxes]
        stack = [(cell, everything) for cell in reversed(list(cells))]
        while stack:
            cell, near = stack.pop()
            near = [part for box in near if is_solid(part := common(box, cell.box))]
            if not near:
                outside.append(cell)
            elif cell.box in near:
                inside.append(cell)
            else:
                faces = [{x for box in near for x in box[i]} - set(side) for i, side in enumerate(cell.box)]
                axis = max((i for i in range(len(faces)) if faces[i]), key=self._lengths(cell).__getitem__)
                self._cut(cell, axis, sorted(faces[axis])[len(faces[axis]) // 2])
                stack += [(half, near) for half in reversed(cell.halves)]
        return inside, outside

    def remove(self, *cells: Cell) -> None:
        for cell in cells:
            self._mark(cell, kept=False)

    def add(self, *cells: Cell) -> None:
        for cell in cells:
            self._mark(cell, kept=True)

    def _mark(self, cell: Cell, *, kept: bool) -> None:
        self.clock += 1
        cell.kept, cell.changed = kept, self.clock
        while cell.parent is not None:
            cell = cell.parent
            lower, upper = cell.halves
            cell.kept, cell.changed = lower.kept if lower.kept is upper.kept else None, self.clock

    def gaps(self, window: IntegerBox) -> list[IntegerBox]:
        """The largest removed cells that meet the closed window."""
        return [cell.box for cell in self._uniform(window) if not cell.kept]

    def members(self, window: IntegerBox) -> Iterator[IntegerBox]:
        """The largest kept cells that meet the closed window."""
        return (cell.box for cell in self._uniform(window) if cell.kept)

    def may_have_changed(self, window: IntegerBox, since: int) -> bool:
        return any(self._uniform(window, since))

    def _uniform(self, window: IntegerBox, since: int = -1) -> Iterator[Cell]:
        stack = [self.root]
        while stack:
            cell = stack.pop()
            if cell.changed <= since:
                continue
            for (lo, hi), (first, last) in zip(cell.box, window, strict=False):
                if hi < first or last < lo:
                    break
            else:
                if cell.kept is None:
                    stack += cell.halves
                else:
                    yield cell
