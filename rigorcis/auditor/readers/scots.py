"""The static controller that SCOTS v0.2 writes: two uniform grids, and the inputs of each winning cell."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import ClaimedBoxes, Reading
from rigorcis.auditor.readers import limits
from rigorcis.auditor.readers.plain import from_parts, named, point
from rigorcis.auditor.readers.table import number
from rigorcis.certificate import Boxes, Vector
from rigorcis.errors import InputError
from rigorcis.model import Problem, Variable
from rigorcis.text import quoted


@dataclass(frozen=True)
class _Grid:
    """Points numbered from 0, with the first axis running fastest."""

    first: Vector
    steps: Vector
    counts: tuple[int, ...]

    @property
    def size(self) -> int:
        return math.prod(self.counts)

    def point(self, index: int) -> list[Fraction]:
        places = np.unravel_index(index, self.counts, order="F")
        return [a + int(k) * step for a, k, step in zip(self.first, places, self.steps, strict=True)]

    def cells(self, indices: list[int]) -> Boxes:
        places = np.unravel_index(np.array(indices, dtype=np.int64), self.counts, order="F")
        coordinates, columns = [], []
        for first, step, place in zip(self.first, self.steps, places, strict=True):
            faces, column = np.unique(np.stack([place, place + 1], axis=1).ravel(), return_inverse=True)
            coordinates.append(tuple(first - step / 2 + k * step for k in faces.tolist()))
            columns.append(column.reshape(-1, 2))
        return Boxes(tuple(coordinates), np.stack(columns, axis=1))


class _Lines:
    """The lines that are not blank, read one after another."""

    def __init__(self, text: str, where: str) -> None:
        self._lines = ((k, line.strip()) for k, line in enumerate(text.splitlines(), 1) if line.strip())
        self._where = self.place = where

    def next(self) -> str:
        for count, line in self._lines:
            self.place = f"{self._where}, line {count}"
            return line
        raise InputError(f"{self.place}: the file is cut short here. Write or copy it again.")

    def expect(self, start: str) -> str:
        """What follows this marker on the next line. Lines that start #SCOTS: are comments."""
        while not (line := self.next()).startswith(start):
            if not line.startswith("#SCOTS:"):
                raise InputError(
                    f"{self.place}: expected {start} and found {quoted(line)}. Of SCOTS's files, only a "
                    "StaticController can be audited: save that with write_to_file."
                )
        return line.removeprefix(start)

    def block(self) -> Iterator[str]:
        while (line := self.next()) != "#END":
            yield line

    def indices(self, line: str) -> list[int]:
        words = line.split()
        if not words or not all(word.isascii() and word.isdigit() and len(word) < 40 for word in words):
            raise InputError(f"{self.place}: {quoted(line)} is not a list of whole numbers. Is it cut short?")
        return list(map(int, words))

    def finish(self) -> None:
        for count, line in self._lines:
            raise InputError(f"{self._where}, line {count}: {quoted(line)} follows the last #END. Remove it.")


def read_scots(text: str, problem: Problem, where: str) -> Reading:
    lines = _Lines(text, where)
    lines.expect("#TYPE:STATICCONTROLLER")
    states = _grid(lines, "STATE_SPACE")
    _same_dimension(states, problem.states, "state", where)
    inputs = _grid(lines, "INPUT_SPACE")
    # SCOTS needs an input grid even for a system without inputs.
    if problem.inputs or inputs.size > 1:
        _same_dimension(inputs, problem.inputs, "input", where)
    lines.expect("#TYPE:WINNINGDOMAIN")
    lines.expect("#MATRIX:DATA")
    # The second size is 1 where the controller keeps a single input for each cell.
    if lines.indices(lines.expect("#BEGIN:")) not in ([states.size, inputs.size], [states.size, 1]):
        raise InputError(
            f"{lines.place}: the table's size is not that of the grids, which have {states.size:,} cells "
            f"and {inputs.size:,} inputs. Write the file again."
        )
    cells, members = [], []
    numbers: dict[int, int] = {}
    for line in lines.block():
        cell, *listed = lines.indices(line)
        if cell >= states.size or max(listed, default=0) >= inputs.size:
            raise InputError(f"{lines.place}: an index is past the end of its grid. Write the file again.")
        cells.append(cell)
        members.append(tuple(numbers.setdefault(k, len(numbers)) for k in listed))
        limits.at_most(len(cells), limits.BOXES, "boxes", where)
    lines.finish()
    boxes = states.cells(cells)
    taken = f"the winning cells ({len(cells):,} of {states.size:,}), each its centre ± eta/2"
    if not problem.inputs:
        return Reading("SCOTS", taken, ClaimedBoxes.without_inputs(boxes))
    claimed = from_parts(boxes, [point(inputs.point(k)) for k in numbers], members)
    return Reading("SCOTS", f"{taken}, with their inputs", claimed)


def _grid(lines: _Lines, name: str) -> _Grid:
    lines.expect(f"#SCOTS:{name}")
    lines.expect("#TYPE:UNIFORMGRID")
    lines.expect("#MEMBER:DIM")
    dimension = lines.indices(lines.next())[0]
    limits.at_most(dimension, 32, "axes", lines.place)
    steps, first, last = (_vector(lines, key, dimension) for key in ("ETA", "LOWER_LEFT", "UPPER_RIGHT"))
    if not dimension or min(steps) <= 0 or any(a > b for a, b in zip(first, last, strict=True)):
        raise InputError(
            f"{lines.place}: in {name}, ETA must be positive and LOWER_LEFT not above UPPER_RIGHT. "
            "Write the file again."
        )
    counts = tuple(round((b - a) / step) + 1 for a, b, step in zip(first, last, steps, strict=True))
    grid = _Grid(first, steps, counts)
    limits.at_most(grid.size, limits.CELLS, f"cells in {name}", lines.place)
    return grid


def _vector(lines: _Lines, key: str, dimension: int) -> Vector:
    lines.expect(f"#VECTOR:{key}")
    lines.expect("#BEGIN:")
    values = tuple(number(line, lines.place) for line in lines.block())
    if len(values) != dimension:
        raise InputError(f"{lines.place}: {key} has {len(values)} entries, but DIM is {dimension}.")
    return values


def _same_dimension(grid: _Grid, variables: tuple[Variable, ...], noun: str, where: str) -> None:
    if len(grid.counts) != len(variables):
        raise InputError(
            f"{where}: the {noun} grid has dimension {len(grid.counts)}, but the problem has "
            f"{named(variables, noun)}. Is the file for another problem?"
        )
