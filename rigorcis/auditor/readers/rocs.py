"""The controller that ROCS writes for invariance: the leaves of a paving, and a table of inputs."""

from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import ClaimedBoxes, Reading
from rigorcis.auditor.readers.arrays import Array, Arrays
from rigorcis.auditor.readers.plain import boxes_of, from_parts, point, stored, wrong_shape
from rigorcis.certificate import InputBox, Vector
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.text import format_number, parse_number

ARRAYS = ("pavings", "tag", "ctlr", "ctree", "cindex", "cvalue", "U", "X", "G", "xobs", "ts")


def read_rocs(arrays: Arrays, problem: Problem) -> Reading:
    n, where = len(problem.states), arrays.where
    whole_tree = "pavings" not in arrays
    leaves, tags = _leaves(arrays) if whole_tree else (arrays["pavings"], arrays["tag"].ravel())
    marks = "cvalue" if whole_tree else "ctlr"
    if leaves.size == tags.size == 0:
        leaves = leaves.reshape(0, 2 * n)
    if leaves.ndim != 2 or leaves.shape[1] != 2 * n:
        raise wrong_shape(where, "pavings", leaves, f"{2 * n} columns", problem)
    if len(tags) != len(leaves) or not np.isin(tags, (-2, -1, 0, 1, 2)).all():
        raise InputError(
            f"{where}: 'tag' must hold one of -2 to 2 for each of the {len(leaves):,} rows of 'pavings'. "
            "Write the file again."
        )
    inside = tags == 1
    boxes = boxes_of(leaves.reshape(-1, n, 2), problem.states, where).take(inside).trimmed()
    layout = f"ROCS ({arrays.container})"
    taken = f"the leaves tagged 1 ({len(boxes):,} of {len(leaves):,})"
    if not len(boxes) or "U" not in arrays or marks not in arrays:
        # ROCS leaves U out when there is a single input, so the file cannot say which that was.
        return Reading(layout, f"{taken}, without inputs", ClaimedBoxes.without_inputs(boxes))
    samples, remarks = _samples(arrays["U"], problem, where)
    table = arrays[marks]
    if table.shape != (len(leaves), len(samples)) or not ((table == 0) | (table == 1)).all():
        raise InputError(
            f"{where}: {marks!r} must hold 0 or 1 for each of {len(leaves):,} leaves and {len(samples):,} "
            f"inputs, and has the shape {table.shape}. Write the file again."
        )
    claimed = from_parts(boxes, samples, [tuple(np.flatnonzero(row).tolist()) for row in table[inside]])
    return Reading(layout, f"{taken}, with the inputs that {marks} marks", claimed, remarks)


def _leaves(arrays: Arrays) -> tuple[Array, Array]:
    """Of a serialised tree. A row of `ctree` is a node's split axis and box; `cindex` names the leaves."""
    nodes, index = arrays["ctree"], arrays["cindex"]
    if nodes.ndim != 2 or index.shape[1:] != (2,) or not np.isin(index[:, 0] - 1, range(len(nodes))).all():
        raise InputError(
            f"{arrays.where}: each row of 'cindex' must be a row number of 'ctree', from 1, and a tag. "
            "Write the file again."
        )
    return nodes[index[:, 0].astype(np.int64) - 1, 1:], index[:, 1]


def _samples(array: Array, problem: Problem, where: str) -> tuple[list[InputBox], tuple[str, ...]]:
    if array.ndim == 1:
        array = array[:, None]
    if array.ndim != 2 or array.shape[1] != len(problem.inputs) or not problem.inputs:
        raise wrong_shape(where, "U", array, "one column for each input", problem)
    samples = [stored(row, where) for row in array]
    name, listed = problem.inputs[0].name, problem.inputs[0].values
    modes = [Fraction(k + 1) for k in range(len(samples))]
    # For a switched system ROCS stores 1, 2, ... in place of inputs.
    if samples == [[k] for k in modes] and listed and len(listed) == len(modes) and set(listed) != set(modes):
        listed = _as_written(problem) or listed
        values = ", ".join(map(format_number, listed[:8])) + ", …" * (len(listed) > 8)
        remark = f"The file's inputs were taken as mode numbers: 1, 2, … stand for {name} = {values}."
        return [point([value]) for value in listed], (remark,)
    return [point(sample) for sample in samples], ()


def _as_written(problem: Problem) -> Vector | None:
    """The only input's values in the problem file's order, if they are all written as plain numbers."""
    try:
        return tuple(map(parse_number, problem.to_document()["inputs"][0]["values"]))
    except InputError:
        return None
