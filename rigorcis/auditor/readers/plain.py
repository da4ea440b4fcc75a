"""Boxes and polytopes from arrays of numbers. A float is taken at its exact binary value."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import UNLISTED, ClaimedBoxes, ClaimedPolytope, Reading, Rows
from rigorcis.auditor.readers import limits
from rigorcis.auditor.readers.arrays import Array, Arrays
from rigorcis.certificate import Boxes, InputBox, InputSet, Vector
from rigorcis.errors import InputError
from rigorcis.model import Problem, Variable
from rigorcis.runtime.summary import count


def stored(array: Array, where: str) -> list[Fraction]:
    """The exact values of a vector."""
    values = array.astype(np.int8) if array.dtype == bool else array
    if not np.isfinite(values).all() or any(abs(value) > limits.MAGNITUDE for value in values.tolist()):
        raise InputError(f"{where}: a number is infinite or past 1e300. Give finite bounds.")
    return [Fraction(*value.as_integer_ratio()) for value in values.tolist()]


def named(variables: Sequence[Variable], noun: str) -> str:
    """Such as "2 states (x, y)"."""
    names = ", ".join(variable.name for variable in variables)
    return f"{len(variables)} {noun}{'s' * (len(variables) != 1)}" + (f" ({names})" if names else "")


def wrong_shape(where: str, name: str, array: Array, wanted: str, problem: Problem) -> InputError:
    return InputError(
        f"{where}: {name!r} has the shape {array.shape}, but a problem with {named(problem.states, 'state')} "
        f"and {named(problem.inputs, 'input')} needs {wanted}. Is the file for another problem?"
    )


def boxes_of(bounds: Array, variables: Sequence[Variable], where: str) -> Boxes:
    """Boxes from an array of shape (N, n, 2)."""
    limits.at_most(len(bounds), limits.BOXES, "boxes", where)
    indices = np.empty(bounds.shape, dtype=np.int64)
    coordinates = []
    for axis, variable in enumerate(variables):
        values, places = np.unique(bounds[:, axis].ravel(), return_inverse=True)
        coordinates.append(tuple(stored(values, where)))
        indices[:, axis] = places.reshape(-1, 2)
        for row in np.flatnonzero(bounds[:, axis, 0] > bounds[:, axis, 1])[:1]:
            lo, hi = bounds[row, axis]
            raise InputError(
                f"{where}: in row {row} (counted from 0), {variable.name} has lo = {lo} above hi = {hi}. "
                "The columns must be lo and hi of the first variable, then of the second, and so on."
            )
    return Boxes(tuple(coordinates), indices)


def grouped(boxes: Boxes, inputs: Boxes) -> ClaimedBoxes:
    """One entry for each distinct box, from rows that each pair a box with a box of inputs."""
    parts, part = _distinct(inputs)
    distinct, box = _distinct(boxes)
    members: list[set[int]] = [set() for _ in range(len(distinct))]
    for row, number in zip(box.tolist(), part.tolist(), strict=True):
        members[row].add(number)
    return from_parts(distinct, [InputBox(bounds) for bounds in parts], [tuple(sorted(m)) for m in members])


def from_parts(boxes: Boxes, parts: Sequence[InputBox], members: Sequence[tuple[int, ...]]) -> ClaimedBoxes:
    """Box k lists the parts whose numbers are `members[k]`."""
    numbers: dict[tuple[int, ...], int] = {}
    choice = [numbers.setdefault(each, len(numbers)) if each else UNLISTED for each in members]
    sets: tuple[InputSet, ...] = tuple(tuple(parts[k] for k in each) for each in numbers)
    return ClaimedBoxes(boxes, sets, np.array(choice, dtype=np.int64))


def point(values: Sequence[Fraction]) -> InputBox:
    return InputBox(tuple((value, value) for value in values))


def _distinct(boxes: Boxes) -> tuple[Boxes, Rows]:
    """The distinct boxes in order of first appearance, and the place among them of each row."""
    if not len(boxes):
        return boxes, np.empty(0, dtype=np.int64)
    flat = boxes.indices.reshape(len(boxes), -1)
    _, first, inverse = np.unique(flat, axis=0, return_index=True, return_inverse=True)
    return boxes.take(np.sort(first)), np.argsort(np.argsort(first))[inverse.ravel()]


def read_boxes(arrays: Arrays, problem: Problem) -> Reading:
    """The array `boxes`, whose rows are those of a box CSV or have the shape (n, 2)."""
    n, m = len(problem.states), len(problem.inputs)
    array = arrays["boxes"]
    if array.size == 0 and (array.ndim < 2 or array.shape == (0, 0)):
        array = array.reshape(0, 2 * n)
    if array.shape[1:] not in [(2 * n,), (n, 2), (2 * (n + m),), (n + m, 2)]:
        wanted = f"(N, {2 * n}) or (N, {n}, 2)" + f", or with inputs (N, {2 * (n + m)})" * (m > 0)
        raise wrong_shape(arrays.where, "boxes", array, wanted, problem)
    bounds = array.reshape(len(array), int(np.prod(array.shape[1:])) // 2, 2)
    boxes = boxes_of(bounds[:, :n], problem.states, arrays.where)
    layout = f"boxes ({arrays.container})"
    if bounds.shape[1] == n:
        return Reading(layout, "every row, without inputs", ClaimedBoxes.without_inputs(boxes))
    inputs = boxes_of(bounds[:, n:], problem.inputs, arrays.where)
    return Reading(layout, "every row, with its inputs", grouped(boxes, inputs))


def read_corners(arrays: Arrays, problem: Problem) -> Reading:
    """The arrays `lo` and `hi`, and perhaps inputs, as `rigorcis export` writes them."""

    def paired(lo: str, hi: str, variables: Sequence[Variable]) -> Boxes:
        ends = [arrays[name] if arrays[name].size else np.empty((0, len(variables))) for name in (lo, hi)]
        for name, array in zip((lo, hi), ends, strict=True):
            if array.shape != (*ends[0].shape[:1], len(variables)):
                raise wrong_shape(arrays.where, name, array, f"{len(variables)} columns, in both", problem)
        return boxes_of(np.stack(ends, axis=2), variables, arrays.where)

    boxes, layout = paired("lo", "hi", problem.states), f"boxes ({arrays.container})"
    if "input_lo" not in arrays or not problem.inputs:
        return Reading(layout, "every row, without inputs", ClaimedBoxes.without_inputs(boxes))
    inputs = paired("input_lo", "input_hi", problem.inputs)
    first = int(arrays.container.startswith("MAT"))
    owners = arrays["input_box"].ravel() - first if "input_box" in arrays else np.arange(len(boxes))
    if len(owners) != len(inputs) or not np.array_equal(np.unique(owners), np.arange(len(boxes))):
        raise InputError(
            f"{arrays.where}: the inputs do not match the boxes. Give a row of inputs for each box, or in "
            f"'input_box' the box of each row, counted from {first}."
        )
    return Reading(layout, "every row, with its inputs", grouped(boxes.take(owners), inputs))


def read_polytope(arrays: Arrays, problem: Problem, matrix: str, vector: str) -> Reading:
    n, where = len(problem.states), arrays.where
    left, right = arrays[matrix], arrays[vector]
    if left.size == right.size == 0:
        left = left.reshape(0, n)
    if left.ndim == 1 and n == 1:
        left = left[:, None]
    if left.ndim != 2 or left.shape[1] != n:
        raise wrong_shape(where, matrix, left, f"{n} columns", problem)
    if right.size != len(left) or np.squeeze(right).ndim > 1:
        raise InputError(
            f"{where}: {matrix!r} has {len(left)} rows but {vector!r} has the shape {right.shape}. "
            "Give one entry a row."
        )
    limits.at_most(len(left), limits.FACETS, "inequalities", where)
    rows = [(*stored(a, where), b) for a, b in zip(left, stored(right.ravel(), where), strict=True)]
    for name in ("Ae", "be", "Aeq", "beq", "He", "he"):
        if name in arrays and arrays[name].size:
            raise InputError(f"{where}: {name!r} holds equalities. Write each as two rows of A x ≤ b.")
    return polytope_reading(rows, arrays.container, where, f"{matrix} x ≤ {vector}")


def polytope_reading(rows: Sequence[Vector], container: str, where: str, form: str = "A x ≤ b") -> Reading:
    if not rows:
        raise InputError(f"{where}: the polytope has no inequalities. Give at least one row of A x ≤ b.")
    taken = f"the states with {form}, for {count(len(rows), 'row')}"
    return Reading(f"polytope ({container})", taken, ClaimedPolytope(tuple(rows)))
