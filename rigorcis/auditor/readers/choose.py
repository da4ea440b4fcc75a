"""Pick the reader that fits."""

import hashlib
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from numpy.typing import ArrayLike

from rigorcis.auditor.claimed import Reading
from rigorcis.auditor.readers import limits
from rigorcis.auditor.readers.arrays import Arrays, open_arrays
from rigorcis.auditor.readers.grid import GridOptions, coordinate_name, read_grid
from rigorcis.auditor.readers.plain import read_boxes, read_corners, read_polytope
from rigorcis.auditor.readers.rocs import read_rocs
from rigorcis.auditor.readers.scots import read_scots
from rigorcis.auditor.readers.table import read_table
from rigorcis.errors import InputError
from rigorcis.model import Problem
from rigorcis.text import decode, read_bytes

Source = str | os.PathLike[str] | Mapping[str, Any] | ArrayLike
"""A path; arrays under the names that a file would give them; or one array of boxes."""


def read(source: Source, problem: Problem, grid: GridOptions) -> tuple[Reading, str | None, str | None]:
    """The reading, and for a file its name and the SHA-256 of its content, unzipped."""
    name = digest = None
    if isinstance(source, str | os.PathLike):
        name = os.fspath(source)
        data = read_bytes(Path(name), limits.FILE_BYTES)
        digest = hashlib.sha256(data).hexdigest()
        arrays = open_arrays(data, name)
        reading = _from_text(data, problem, name) if arrays is None else _from_arrays(arrays, problem, grid)
    else:
        given = source if isinstance(source, Mapping) else {"boxes": source}
        reading = _from_arrays(Arrays.of(given, "the data"), problem, grid)
    if grid != GridOptions() and not reading.layout.startswith("value grid"):
        raise InputError(
            f"{name or 'the data'}: read as {reading.layout}, and values, safe, level, cells and axes "
            "are options for value grids. Leave them out."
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


def _from_arrays(arrays: Arrays, problem: Problem, grid: GridOptions) -> Reading:
    states = [state.name for state in problem.states]
    coordinates = all(coordinate_name(arrays, name, problem) in arrays for name in states)
    if grid.values is not None:
        return read_grid(arrays, problem, grid)
    if "pavings" in arrays:
        return read_rocs(arrays, problem)
    marks = {
        "boxes": "boxes" in arrays or ("lo" in arrays and "hi" in arrays and not coordinates),
        "a polytope": "A" in arrays and "b" in arrays and not (coordinates and {"A", "b"} & set(states)),
        "a value grid": "values" in arrays,
    }
    found = [layout for layout, marked in marks.items() if marked]
    if len(found) > 1:
        raise InputError(f"{arrays.where}: holds both {found[0]} and {found[1]}. Save one of them alone.")
    if marks["boxes"]:
        return read_boxes(arrays, problem) if "boxes" in arrays else read_corners(arrays, problem)
    if marks["a polytope"]:
        return read_polytope(arrays, problem)
    if found or coordinates:
        return read_grid(arrays, problem, grid)
    raise InputError(
        f"{arrays.where}: holds {arrays.names()}, which is no layout that can be audited. Expected 'pavings' "
        f"and 'tag' (ROCS), 'A' and 'b' (a polytope), 'boxes', or 'values' with {', '.join(states)} (a grid)."
    )
