"""Pick the reader that fits."""

import hashlib
import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from rigorcis.auditor.claimed import Reading
from rigorcis.auditor.readers import limits, rocs
from rigorcis.auditor.readers.arrays import Arrays, open_arrays
from rigorcis.auditor.readers.grid import GridOptions, coordinate_name, read_grid
from rigorcis.auditor.readers.plain import read_boxes, read_corners, read_polytope
from rigorcis.auditor.readers.scots import read_scots
from rigorcis.auditor.readers.table import read_table
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.text import decode, printable, quoted, read_bytes

Source = str | os.PathLike[str] | Mapping[str, Any] | ArrayLike
"""A path; arrays under the names that a file would give them; or one array of boxes."""


_POLYTOPES = (("A", "b"), ("H", "h"), ("F", "f"))
_EXPORTED = ("states", "inputs", "margin", "input_lo", "input_hi", "input_box", "vertices")
"""What `rigorcis export` writes beside the set."""


def read(
    source: Source, problem: Problem, grid: GridOptions, names: Mapping[str, str]
) -> tuple[Reading, str | None, str | None]:
    """The reading, and for a file its name and the SHA-256 of its content, unzipped."""
    name = digest = None
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        where, data = printable(name), read_bytes(Path(name), limits.FILE_BYTES)
        digest = hashlib.sha256(data).hexdigest()
        arrays = open_arrays(data, where)
    else:
        where = "the data"
        arrays = Arrays.of(source if isinstance(source, Mapping) else {"boxes": source}, where)
    if arrays is not None:
        reading = _from_arrays(arrays, problem, grid, names)
    elif names:
        raise InputError(f"{where}: --names is for files of arrays, and this is text. Leave it out.")
    else:
        reading = _from_text(data, problem, where)
    if grid != GridOptions() and not reading.layout.startswith("value grid"):
        raise InputError(
            f"{where}: read as {reading.layout}, and safe, level, cells and axes are options for "
            "value grids. Leave them out."
        )
    return reading, name, digest


def _from_text(data: bytes, problem: Problem, where: str) -> Reading:
    text = decode(data, where)
    start = text[:4096].lstrip()
    if not text or text.isspace():
        raise InputError(f"{where}: the file is blank, without even a header. Write or copy it again.")
    if start.startswith(("#SCOTS:", "#TYPE:")):
        return read_scots(text, problem, where)
    if start.startswith("{"):
        raise InputError(f"{where}: JSON cannot be audited. For a certificate, use `rigorcis check`.")
    return read_table(text, problem, where)


def _from_arrays(arrays: Arrays, problem: Problem, grid: GridOptions, names: Mapping[str, str]) -> Reading:
    arrays = arrays.renamed(names)
    reading = _reader(arrays, problem, grid, names)()
    if unused := sorted(names.keys() - arrays.loaded):
        raise InputError(
            f"{arrays.where}: read as {reading.layout}, which has no array {quoted(unused[0])}. "
            "In --names, put the layout's name first and the file's second, as in values=V."
        )
    remarks = [f"The array {quoted(old)} was read as {new}." for new, old in names.items()]
    expected = rocs.ARRAYS if reading.layout.startswith("ROCS") else _EXPORTED * ("states" in arrays)
    if unread := arrays.loaders.keys() - arrays.loaded - set(expected):
        remarks.append(f"Passed over: {arrays.names(unread)}.")
    return replace(reading, remarks=(*remarks, *reading.remarks))


def _reader(
    arrays: Arrays, problem: Problem, grid: GridOptions, names: Mapping[str, str]
) -> Callable[[], Reading]:
    """The reader of the one layout whose arrays are all there, or of the one that `names` points to."""
    states = [state.name for state in problem.states]
    coordinates = {coordinate_name(arrays, name, problem) for name in states}
    gridded = all(name in arrays for name in coordinates)
    readers: dict[tuple[str, ...], Callable[[], Reading]] = {
        ("pavings",): partial(rocs.read_rocs, arrays, problem),
        ("ctree",): partial(rocs.read_rocs, arrays, problem),
        ("boxes",): partial(read_boxes, arrays, problem),
        ("lo", "hi"): partial(read_corners, arrays, problem),
        **{pair: partial(read_polytope, arrays, problem, *pair) for pair in _POLYTOPES},
        ("values",): partial(read_grid, arrays, problem, grid),
    }
    found = [
        marks
        for marks in readers
        if all(name in arrays for name in marks) and not (gridded and coordinates & set(marks))
    ]
    found = [marks for marks in found if names.keys() & marks] or found
    if len(found) > 1 and found != [("pavings",), ("ctree",)]:
        first, second = (" with ".join(map(quoted, marks)) for marks in found[:2])
        raise InputError(
            f"{arrays.where}: holds both {first} and {second}. Save one set alone, or choose with "
            f"--names {found[0][0]}={found[0][0]} or --names {found[1][0]}={found[1][0]}."
        )
    if found or gridded:
        return readers[found[0] if found else ("values",)]
    if "WinSet" in arrays:
        raise InputError(
            f"{arrays.where}: a result of ROCS's abstraction-based solver, which numbers its cells and does "
            "not store their bounds. Write the winning cells as a CSV of boxes."
        )
    raise InputError(
        f"{arrays.where}: holds {arrays.names()}, which is no layout that can be audited. Expected 'pavings' "
        f"and 'tag' (ROCS), 'A' and 'b' (a polytope), 'boxes', or 'values' with {', '.join(states)} "
        f"(a grid). Match other names to these with --names, as in values=NAME,{states[0]}=NAME."
    )
