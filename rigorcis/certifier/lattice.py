"""The boxes of a claim as integers: finding those near a place, and the gaps between them."""

from __future__ import annotations

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from math import ceil, floor, lcm, prod
from operator import itemgetter, le, lt, or_, sub
from typing import Any

from .intervals import magnitude
from .problem import Problem
from .reading import MAX_BITS, FormatError, entries, number
from .sets import Box, Piece, Point, closed, closure, common, without

Cell = tuple[int, ...]  # lo1, hi1, ..., lon, hin. A box of a claim ends with a rank and an index.
RANK, CHOICE = -2, -1
TILE = 256  # boxes in a tile that is not cut further


class Lattice:
    """Rule integer-scale: each state and disturbance is multiplied by a positive integer, exactly."""

    def __init__(self, problem: Problem, coordinates: Any, gusts: Sequence[Point] = ()) -> None:
        axes = [
            [number(value, "coordinates") for value in entries(axis, "coordinates")]
            for axis in entries(coordinates, "coordinates", problem.n, problem.n)
        ]
        self.ranges = problem.bounds.outer + problem.disturbances.outer
        units = [_denominator(axis) for axis in axes]
        if max(units).bit_length() > MAX_BITS:
            raise FormatError("coordinates: a list's common denominator is past the limit of 16,384 bits")
        for k, side in enumerate(problem.disturbances.outer):
            units.append(_denominator([*side, *(gust[k] for gust in gusts)]))
        # All axes get about as many steps, with room to subdivide the smallest box 40 times.
        lengths = [
            magnitude((hi - lo) * unit or Fraction(1))
            for (lo, hi), unit in zip(self.ranges, units, strict=True)
        ]
        self.scales = [
            unit << max(0, *lengths) + 40 - length for unit, length in zip(units, lengths, strict=True)
        ]
        self.axes = [
            [v.numerator * (s // v.denominator) for v in axis]
            for axis, s in zip(axes, self.scales, strict=False)
        ]
        if not all(all(map(lt, axis, axis[1:])) for axis in self.axes):
            raise FormatError("coordinates: each list must be strictly increasing")
        whole = self.around(self.ranges)
        self.disturbances = whole[2 * problem.n :]
        self.frame: Cell = ()
        for axis, lo, hi in zip(self.axes, whole[::2], whole[1::2], strict=False):
            self.frame += min([lo, *axis[:1]]) - (hi - lo), max([hi, *axis[-1:]]) + (hi - lo)

    def columns(self, rows: Any, where: str, extras: Sequence[float]) -> list[Sequence[int]]:
        """The columns of a table of boxes, with coordinates for indices. Extra entries are below `extras`."""
        limits = [len(axis) for axis in self.axes for _ in "lh"] + list(extras)
        if set(map(type, entries(rows, where))) - {list} or set(map(len, rows)) - {len(limits)}:
            raise FormatError(f"{where}: every row must be a list of {len(limits)} integers")
        columns: list[Sequence[int]] = [list(map(itemgetter(k), rows)) for k in range(len(limits))]
        for k, (column, limit) in enumerate(zip(columns, limits, strict=True)):
            if rows and (set(map(type, column)) != {int} or min(column) < 0 or max(column) >= limit):
                row = next(
                    i for i, value in enumerate(column) if type(value) is not int or not 0 <= value < limit
                )
                raise FormatError(f"{where}[{row}][{k}]: expected an integer, at least 0 and below {limit}")
        for k, axis in enumerate(self.axes):
            if not all(ordered := list(map(le, columns[2 * k], columns[2 * k + 1]))):
                raise FormatError(f"{where}[{ordered.index(False)}]: lo is above hi")
            columns[2 * k : 2 * k + 2] = [list(map(axis.__getitem__, c)) for c in columns[2 * k : 2 * k + 2]]
        return columns

    def real(self, cell: Cell, axes: int = 0) -> Box:
        """The states of a cell, or as many axes as asked for."""
        scales = enumerate(self.scales[: axes or len(self.axes)])
        return tuple([(Fraction(cell[2 * k], s), Fraction(cell[2 * k + 1], s)) for k, s in scales])

    def around(self, box: Box) -> Cell:
        """The least cell that contains a box."""
        pairs = zip(box, self.scales, strict=False)
        return tuple([end for (lo, hi), s in pairs for end in (floor(lo * s), ceil(hi * s))])

    def volume(self, steps: int) -> Fraction:
        return Fraction(steps, prod(self.scales[: len(self.axes)]))

    def pieces(self, tree: Tile, box: Box, below: float = float("inf")) -> list[Piece]:
        """The tree's boxes of rank below `below` that may meet a box."""
        return [
            closed(self.real(cell)) for cell in tree.boxes_meeting(self.around(box)) if cell[RANK] < below
        ]

    def uncovered(self, tree: Tile, box: Box, gaps: Iterator[Cell] | None = None) -> Iterator[Piece]:
        """Rule uncovered-pieces: the states of a box that lie in no box of the tree, exactly.

        Each lies off the frame or in a closed gap. `gaps` may leave out those that are of no interest.
        """
        yield from without(closed(box), [closed(self.real(self.frame))])
        for gap in tree.gaps_meeting(self.around(box)) if gaps is None else gaps:
            contact = common(closed(box), closed(self.real(gap)))
            yield from without(contact, self.pieces(tree, closure(contact)))


def _denominator(values: list[Fraction]) -> int:
    """The least common denominator, or a part of it that is past the limit."""
    result = 1
    for denominator in sorted({value.denominator for value in values}):
        if result.bit_length() <= MAX_BITS:
            result = lcm(result, denominator)
    return result


def enclosing(cells: Sequence[Cell], length: int) -> Cell:
    columns = zip(range(length), zip(*cells, strict=True), strict=False)
    return tuple([max(column) if k % 2 else min(column) for k, column in columns])


def divide(rows: list[int], boxes: Sequence[Cell]) -> tuple[list[int], list[int]]:
    """The rows in two halves of neighbouring boxes."""
    sample = enclosing([boxes[row] for row in rows[:: len(rows) // 32 + 1]], len(boxes[0]) - 2)
    k = max(range(0, len(sample), 2), key=lambda k: sample[k + 1] - sample[k])
    rows = sorted(rows, key=lambda row: boxes[row][k])
    return rows[: len(rows) // 2], rows[len(rows) // 2 :]


class Ruler:
    """Many closed ranges of integers, sorted so that those which meet a range come as one bit mask."""

    def __init__(self, lows: Sequence[int], highs: Sequence[int]) -> None:
        rising = sorted(range(len(lows)), key=lows.__getitem__)
        falling = sorted(range(len(highs)), key=highs.__getitem__, reverse=True)
        self.lows, self.highs = sorted(lows), sorted(highs)
        self.starting = list(accumulate([1 << i for i in rising], or_, initial=0))
        self.ending = list(accumulate([1 << i for i in falling], or_, initial=0))[::-1]

    def meeting(self, lo: int, hi: int) -> int:
        """The ranges with low <= hi and high >= lo."""
        return self.starting[bisect_right(self.lows, hi)] & self.ending[bisect_left(self.highs, lo)]


class Index:
    """Cells with a ruler along each axis. Bit i of a mask stands for cell i."""

    def __init__(self, cells: list[Cell], length: int) -> None:
        self.cells = cells
        columns = list(zip(*cells, strict=True)) or [()] * length
        self.rulers = [(k, Ruler(columns[k], columns[k + 1])) for k in range(0, length, 2)]

    def meeting(self, cell: Sequence[int]) -> int:
        mask = -1
        for k, ruler in self.rulers:
            mask &= ruler.meeting(cell[k], cell[k + 1])
        return mask

    def members(self, mask: int) -> Iterator[Cell]:
        while mask:
            last = mask.bit_length() - 1
            yield self.cells[last]
            mask ^= 1 << last

    @cached_property
    def ranks(self) -> Ruler:
        ranks = [cell[RANK] for cell in self.cells]
        return Ruler(ranks, ranks)


def _size(cell: Cell, length: int) -> int:
    return prod(map(sub, cell[1:length:2], cell[:length:2]))


class Tile:
    """A closed frame and the boxes that reach into it. It is cut in two, when first needed, if they are many.

    Rule tiling: a state of the frame that is in one of the boxes lies in a leaf that lists a box, of no
    higher rank, that holds it.
    """

    def __init__(self, frame: Cell, boxes: list[Cell]) -> None:
        self.frame, self.boxes = frame, boxes

    @cached_property
    def halves(self) -> tuple[int, int, Tile, Tile] | None:
        frame, covers = self.frame, self.boxes
        for k in range(0, len(frame), 2):
            covers = [box for box in covers if box[k] <= frame[k] and box[k + 1] >= frame[k + 1]]
        if covers:  # Without this, heaps of overlapping boxes would be cut for ever.
            best = min(covers, key=itemgetter(RANK))
            self.boxes = [best, *(box for box in self.boxes if box[RANK] < best[RANK])]
        boxes = self.boxes
        if len(boxes) <= TILE or not (
            cuts := self._cuts(boxes[:: len(boxes) // 64 + 1]) or self._cuts(boxes)
        ):
            return None
        _, k, cut = min(cuts)
        low = Tile((*frame[: k + 1], cut, *frame[k + 2 :]), [box for box in boxes if box[k] < cut])
        high = Tile(
            (*frame[:k], cut, *frame[k + 1 :]), [box for box in boxes if box[k] >= cut or box[k + 1] > cut]
        )
        return k, cut, low, high

    def _cuts(self, boxes: list[Cell]) -> list[tuple[int, int, int]]:
        """Each axis' middle face within the frame, after the number of boxes on its larger side."""
        cuts = []
        for k in range(0, len(self.frame), 2):
            lo, hi = self.frame[k : k + 2]
            if ends := sorted([end for box in boxes for end in box[k : k + 2] if lo < end < hi]):
                cut = ends[len(ends) // 2]
                cuts.append(
                    (max(sum([b[k] < cut for b in boxes]), sum([b[k + 1] > cut for b in boxes])), k, cut)
                )
        return cuts

    def parts(self, most: int) -> list[Tile]:
        """Tiles that divide the frame, each with at most so many boxes where that can be done."""
        halves = self.halves if len(self.boxes) > most else None
        return halves[2].parts(most) + halves[3].parts(most) if halves else [self]

    def leaves(self, cell: Sequence[int]) -> list[Tile]:
        found, stack = [], [self]
        while stack:
            tile = stack.pop()
            while halves := tile.halves:
                k, cut, tile, high = halves
                if cell[k] > cut:
                    tile = high
                elif cell[k + 1] >= cut:
                    stack.append(high)
            found.append(tile)
        return found

    @cached_property
    def index(self) -> Index:
        length = len(self.frame)
        return Index(sorted(self.boxes, key=lambda box: _size(box, length)), length)

    @cached_property
    def gap_cells(self) -> list[Cell]:
        """Rule gaps: solid cells that fill what the boxes leave of the frame, without overlapping."""
        index, gaps = self.index, []
        stack = [
            (self.frame, index.meeting([end - 1 if k % 2 else end + 1 for k, end in enumerate(self.frame)]))
        ]
        while stack:
            cell, mask = stack.pop()
            if not mask:
                gaps.append(cell)
                continue
            box, rest = index.cells[mask.bit_length() - 1], list(cell)  # Take away the largest box.
            for k, ruler in index.rulers:
                lo, hi = cell[k], cell[k + 1]
                if lo < box[k]:
                    rest[k + 1] = box[k]
                    stack.append((tuple(rest), mask & ruler.meeting(lo + 1, box[k] - 1)))
                    rest[k], rest[k + 1] = box[k], hi
                if box[k + 1] < hi:
                    lo, rest[k] = rest[k], box[k + 1]
                    stack.append((tuple(rest), mask & ruler.meeting(box[k + 1] + 1, hi - 1)))
                    rest[k], rest[k + 1] = lo, box[k + 1]
                if rest[k] == rest[k + 1]:
                    break  # The box is flat, and the two sides are the whole cell.
                mask &= ruler.meeting(rest[k] + 1, rest[k + 1] - 1)
        return gaps

    @cached_property
    def gaps(self) -> Index:
        return Index(self.gap_cells, len(self.frame))

    def boxes_meeting(self, cell: Cell) -> Iterator[Cell]:
        return (box for leaf in self.leaves(cell) for box in leaf.index.members(leaf.index.meeting(cell)))

    def gaps_meeting(self, cell: Cell) -> Iterator[Cell]:
        return (gap for leaf in self.leaves(cell) for gap in leaf.gaps.members(leaf.gaps.meeting(cell)))

    def volume(self) -> int:
        """The volume of the union of the boxes within the frame."""
        length = len(self.frame)
        return _size(self.frame, length) - sum(
            _size(gap, length) for leaf in self.parts(0) for gap in leaf.gap_cells
        )
