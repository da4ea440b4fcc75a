"""A set from a function sampled on a rectangular grid, as level-set and viability tools leave it."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from rigorcis.auditor.claimed import ClaimedBoxes, Reading, Rows
from rigorcis.auditor.readers import limits
from rigorcis.auditor.readers.arrays import Array, Arrays
from rigorcis.auditor.readers.plain import stored, wrong_shape
from rigorcis.certificate import Boxes
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.text import format_number

Mask = NDArray[np.bool_]

_CELL_RULES = {
    "all": "the cells whose corners are all safe",
    "any": "the cells with a safe corner",
    "centred": "the cells centred on safe points",
}
_MERGE_FROM = 20_000


@dataclass(frozen=True)
class GridOptions:
    """How to take a set from a value grid. None leaves the default, which the audit then states."""

    safe: str | None = None
    level: Fraction | None = None
    cells: str | None = None
    axes: str | None = None

    def __post_init__(self) -> None:
        for name, allowed in (("safe", ("above", "below")), ("cells", _CELL_RULES), ("axes", ("ij", "xy"))):
            if getattr(self, name) not in (None, *allowed):
                raise InputError(f"{name} is {getattr(self, name)!r}. Choose from {', '.join(allowed)}.")
        if self.level is not None and abs(self.level) > limits.MAGNITUDE:
            raise InputError("level is past 1e300. Give a level that the values can reach.")

    def words(self) -> tuple[str, ...]:
        """As on the command line."""
        given = vars(self) | {"level": None if self.level is None else format_number(self.level)}
        return tuple(f"--{name}={value}" for name, value in given.items() if value is not None)


def read_grid(arrays: Arrays, problem: Problem, options: GridOptions) -> Reading:
    name = _values_name(arrays, problem)
    vectors, values, order = _arranged(arrays, name, problem, options.axes)
    safe, condition = _safe(values, name, options)
    coordinates = []
    for axis, (vector, state) in enumerate(zip(vectors, problem.states, strict=True)):
        points = stored(vector, arrays.where)
        if points and points[0] > points[-1]:
            points, safe = points[::-1], np.flip(safe, axis)
        if len(points) < 2 or any(a >= b for a, b in itertools.pairwise(points)):
            raise InputError(
                f"{arrays.where}: the coordinates of {state.name} must be two or more numbers that rise or "
                "fall strictly. Sort the grid, and remove repeated points."
            )
        coordinates.append(tuple(points))
    remarks = [*order, *_doubts(safe, options)]
    rule = options.cells or "all"
    if rule == "centred":
        coordinates = [(p[0], *((a + b) / 2 for a, b in itertools.pairwise(p)), p[-1]) for p in coordinates]
    else:
        safe = _between(safe, np.logical_and if rule == "all" else np.logical_or)
    count = int(safe.sum())
    blocks, total = [], 0
    for size, mask in _blocks(safe) if count >= _MERGE_FROM else [(1, safe)]:
        total += int(mask.sum())
        limits.at_most(total, limits.BOXES, "boxes", arrays.where)
        corners: Rows = np.argwhere(mask) * size
        blocks.append(np.stack([corners, corners + size], axis=2))
    if total < count:
        remarks.append(f"Cells away from the boundary were merged, which leaves {total:,} boxes.")
    boxes = Boxes(tuple(coordinates), np.concatenate(blocks), separate=True).trimmed()
    taken = f"{_CELL_RULES[rule]} ({count:,} of {safe.size:,}), where safe means {condition}"
    return Reading(f"value grid ({arrays.container})", taken, ClaimedBoxes.without_inputs(boxes), (*remarks,))


def coordinate_name(arrays: Arrays, state: str, problem: Problem) -> str:
    """The state's own name, unless the file has it in another case only."""
    taken = {other.name for other in problem.states}
    alike = [name for name in arrays.loaders if name.casefold() == state.casefold() and name not in taken]
    return alike[0] if state not in arrays and len(alike) == 1 else state


def _values_name(arrays: Arrays, problem: Problem) -> str:
    others = set(arrays.loaders) - {coordinate_name(arrays, state.name, problem) for state in problem.states}
    if "values" in others:
        return "values"
    if len(others) == 1:
        return others.pop()
    raise InputError(
        f"{arrays.where}: no array is called 'values'. The file holds {arrays.names()}: "
        "name the right one with --names values=NAME."
    )


def _arranged(
    arrays: Arrays, name: str, problem: Problem, axes: str | None
) -> tuple[list[Array], Array, list[str]]:
    """A coordinate vector for each state, the values indexed in that order, and how that order was found."""
    n, where = len(problem.states), arrays.where
    names = [coordinate_name(arrays, state.name, problem) for state in problem.states]
    if missing := [each for each in names if each not in arrays]:
        pairs = ",".join(f"{each}=NAME" for each in missing)
        raise InputError(
            f"{where}: there are no coordinates for the state {missing[0]}. The file holds {arrays.names()}: "
            f"save each under its state's name, or match them up with --names {pairs}."
        )
    given = [np.atleast_1d(np.squeeze(arrays[each])) for each in names]
    values = np.atleast_1d(np.squeeze(arrays[name]))
    if any(array.ndim > 1 for array in given):
        order = [_varying_axis(mesh, values, each, where) for mesh, each in zip(given, names, strict=True)]
        if sorted(order) != list(range(values.ndim)):
            raise wrong_shape(where, name, values, "one axis for each state", problem)
        vectors = [np.moveaxis(mesh, k, -1)[(0,) * (n - 1)] for mesh, k in zip(given, order, strict=True)]
        return vectors, values.transpose(order), []
    lengths = tuple(map(len, given))
    swapped = (*lengths[1::-1], *lengths[2:])
    if axes == "xy" or (axes is None and values.shape != lengths):
        if values.shape != swapped:
            raise wrong_shape(where, name, values, f"{swapped if axes else lengths}", problem)
        if n > 1:
            remark = f"{name} was indexed by {names[1]} before {names[0]}, as meshgrid does."
            return given, values.swapaxes(0, 1), [remark]
    elif values.shape != lengths:
        raise wrong_shape(where, name, values, f"{lengths}", problem)
    if axes is None and n > 1 and lengths == swapped:
        return (
            given,
            values,
            [f"{name} was indexed by {', then '.join(names)}. For meshgrid's, use --axes xy."],
        )
    return given, values, []


def _varying_axis(mesh: Array, values: Array, name: str, where: str) -> int:
    varying = [axis for axis in range(mesh.ndim) if np.diff(mesh, axis=axis).any()]
    if mesh.shape != values.shape or len(varying) != 1:
        raise InputError(
            f"{where}: {name!r} is neither a vector nor a mesh of the values' shape that varies along one "
            "axis. Save each state's coordinates as a vector."
        )
    return varying[0]


def _safe(values: Array, name: str, options: GridOptions) -> tuple[Mask, str]:
    if values.dtype == bool and options.level is None and options.safe is None:
        return values, f"that {name} is true"
    level = options.level or Fraction(0)
    # As in numpy and MATLAB, a stored 0.1 is equal to the level 0.1.
    with np.errstate(over="ignore"):
        threshold = values.dtype.type(float(level)) if values.dtype.kind == "f" else float(level)
    if options.safe == "below":
        return values <= threshold, f"{name} ≤ {format_number(level)}"
    return values >= threshold, f"{name} ≥ {format_number(level)}"


def _doubts(safe: Mask, options: GridOptions) -> list[str]:
    """Signs that the default sign or level is not the one that the file's author meant."""
    if options.safe is not None or options.level is not None:
        return []
    if safe.all() or not safe.any():
        return [f"{'Every' if safe.all() else 'No'} point counts as safe: see --level and --safe."]
    core = safe[(slice(1, -1),) * safe.ndim]
    if core.size and core.mean() < safe.mean():
        return ["The grid's rim counts as safer than its inside. If low values are safe, use --safe below."]
    return []


def _between(mask: Mask, join: np.ufunc) -> Mask:
    """One entry for each cell of the grid, joining those of its corners."""
    for axis in range(mask.ndim):
        mask = join(np.delete(mask, 0, axis), np.delete(mask, -1, axis))
    return mask


def _blocks(cells: Mask) -> Iterator[tuple[int, Mask]]:
    """Cubes of 1, 2, 4, … cells a side that make up the set. Only the smallest touch its boundary."""
    size = 1
    while cells.any():
        deep = _between(_between(np.pad(cells, 1), np.logical_and), np.logical_and)
        for axis, length in enumerate(cells.shape):
            pairs = np.arange(0, length - 1, 2)
            deep = deep.take(pairs, axis) & deep.take(pairs + 1, axis)
        left = cells.copy()
        for offsets in itertools.product((0, 1), repeat=cells.ndim):
            left[
                tuple(slice(k, 2 * length, 2) for k, length in zip(offsets, deep.shape, strict=True))
            ] &= ~deep
        yield size, left
        size, cells = 2 * size, deep
