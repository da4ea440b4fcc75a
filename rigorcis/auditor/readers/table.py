"""Boxes and polytopes from delimited text, as scripts and spreadsheets write it."""

import csv
import itertools
import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from rigorcis.auditor.claimed import ClaimedBoxes, Reading, ranked
from rigorcis.auditor.readers import limits
from rigorcis.auditor.readers.plain import grouped, named, polytope_reading
from rigorcis.certificate import Boxes
from rigorcis.errors import InputError
from rigorcis.model import Problem, Variable
from rigorcis.text import parse_number, quoted, suggestion

_NUMERIC = re.compile(r"[-+−–]?([.,]?\d[-+−\d.,/eE]*|nan|inf|infinity)", re.IGNORECASE)
_BOUND = re.compile(r".+[_ ](lo|hi)", re.IGNORECASE)
_INDEX = re.compile(r"|unnamed: \d+|index|#", re.IGNORECASE)
_ERROR = re.compile(r"#[^-+.\d\s]\S*")
_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2},\d{3}")
_PREAMBLE = 100
"""Lines in which the header or the first row must come."""
_LINE = 1 << 20


@dataclass(frozen=True, slots=True)
class _Row:
    line: int
    cells: list[str]


def number(text: str, place: str) -> Fraction:
    if not text:
        raise InputError(f"{place}: the value is missing or NaN. Correct or remove this row.")
    try:
        value = parse_number(text)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    if abs(value.numerator) > limits.MAGNITUDE and abs(value) > limits.MAGNITUDE:
        raise InputError(f"{place}: the number is past 1e300. Give bounds of the problem's own size.")
    return value


def read_table(text: str, problem: Problem, where: str) -> Reading:
    delimiter = _delimiter(text, where)
    rows = _rows(text, delimiter, where)
    head: list[_Row] = []
    first: list[_Row] = []
    for row in rows:
        if _is_data(row.cells):
            first.append(row)
            break
        head.append(row)
        if len(head) > _PREAMBLE:
            raise _unknown_layout(where, problem)
    data = itertools.chain(first, (row for row in rows if not _is_comment(row.cells)))
    header = next((row for row in head if _is_box_header(row.cells)), None)
    if header:
        below = [row for row in head if row.line > header.line and not _is_comment(row.cells)]
        reading = _boxes(header, itertools.chain(below, data), delimiter, problem, where)
    elif first:
        if head and len([cell for cell in head[-1].cells if cell]) > 1:
            header = head[-1] if len(head[-1].cells) == len(first[0].cells) else None
        reading = _polytope(
            header, list(itertools.islice(data, limits.FACETS + 1)), delimiter, problem, where
        )
    else:
        raise _unknown_layout(where, problem)
    remarks = []
    if titles := [row.line for row in head if header is None or row.line < header.line]:
        remarks.append(f"The text above the table, up to line {titles[-1]}, was passed over.")
    if not text.rstrip(" \t").endswith("\n"):
        remarks.append("The last line has no line end. If the file was cut short, its last number is wrong.")
    return replace(reading, remarks=(*reading.remarks, *remarks))


def _unknown_layout(where: str, problem: Problem) -> InputError:
    header = ",".join(f"{state.name}_{end}" for state in problem.states for end in ("lo", "hi"))
    return InputError(
        f"{where}: not a layout that can be audited. Give a ROCS or SCOTS result, a value grid, a polytope, "
        f"or a CSV of boxes under the header {header}."
    )


def _is_data(cells: list[str]) -> bool:
    """Most cells are numbers, so that a row with one mistyped number is not a title."""
    filled = [cell for cell in cells if cell]
    numbers = sum(bool(_NUMERIC.fullmatch(cell)) for cell in filled)
    return not _is_comment(cells) and 2 * numbers > len(filled) > 1


def _is_comment(cells: list[str]) -> bool:
    """A spreadsheet's error, such as #DIV/0!, starts with the same mark, and its row must not be dropped."""
    if not cells[0].startswith("#"):
        return False
    return not (_ERROR.fullmatch(cells[0]) and any(map(_NUMERIC.fullmatch, cells[1:])))


def _is_box_header(cells: list[str]) -> bool:
    return any(_BOUND.fullmatch(cell) for cell in cells) and sum(map(bool, cells)) > 1


def _delimiter(text: str, where: str) -> str:
    """The first mark that parts a header or a row of numbers. A comma may be a decimal one, so it is late."""
    start = "\n".join([line for line in text[:_LINE].split("\n") if line][:_PREAMBLE])
    for fits in (_is_box_header, _is_data):
        for delimiter in ";\t|, ":
            for row in _rows(start, delimiter, where, strict=False):
                plain = not any(re.search(r"[;\t]|\S +\S+ +\S|\d, ?\d+[,.]", cell) for cell in row.cells)
                if sum(map(bool, row.cells)) > 1 and plain and fits(row.cells):
                    return delimiter
    return ","


def _rows(text: str, delimiter: str, where: str, *, strict: bool = True) -> Iterator[_Row]:
    """The rows that are not empty, without spaces around cells or empty cells at the end."""

    def lines() -> Iterator[str]:
        for match in re.finditer(r".+\n?|\n", text):
            limits.at_most(match.end() - match.start(), _LINE, "characters in one line", where)
            yield " ".join(match[0].split()) if delimiter == " " else match[0]

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True)
    try:
        for raw in reader:
            cells = [cell.strip() for cell in raw]
            while cells and not cells[-1]:
                cells.pop()
            if cells:
                yield _Row(reader.line_num, cells)
    except csv.Error as error:
        if strict:
            raise InputError(f"{where}, line {reader.line_num}: {error}. Is this a CSV file?") from None


def _key(name: str) -> str:
    return re.sub(r"\s+", "_", unicodedata.normalize("NFKC", name))


def _columns(header: _Row, wanted: Sequence[str], hint: str, where: str) -> tuple[dict[str, int], int]:
    """The column of each wanted name that is there, and the number of columns."""
    place = f"{where}, line {header.line}"
    limits.at_most(len(header.cells), limits.COLUMNS, "columns", place)
    # numpy.savetxt puts "# " before a header.
    cells = [header.cells[0].lstrip("# "), *header.cells[1:]]
    found: dict[str, int] = {}
    for column, cell in enumerate(cells):
        matches = [name for name in wanted if name == cell]
        matches = matches or [name for name in wanted if _key(name).casefold() == _key(cell).casefold()]
        if not matches and not found and _INDEX.fullmatch(cell):
            continue
        if len(matches) != 1:
            guess = suggestion(cell, (name for name in wanted if name not in cells))
            raise InputError(f"{place}: unknown column {quoted(cell)}.{guess} {hint}")
        if matches[0] in found:
            raise InputError(f"{place}: the column {matches[0]} comes twice. Remove one.")
        found[matches[0]] = column
    return found, len(cells)


class _Cells:
    """The chosen columns of a table as exact numbers. Each distinct text is parsed once."""

    def __init__(
        self, rows: Iterable[_Row], columns: dict[str, int], width: int, delimiter: str, where: str
    ) -> None:
        self.lines: list[int] = []
        self._codes: dict[str, list[int]] = {name: [] for name in columns}
        texts: dict[str, int] = {}
        places: list[str] = []
        for row in rows:
            if len(row.cells) != width:
                remedy = "Is a value missing or NaN, or the file cut short?"
                if len(row.cells) > width:
                    remedy = "With decimal commas, part the columns by semicolons."
                found = f"{len(row.cells)} values, not {width}"
                if len(row.cells) == 1:
                    found = f"only {quoted(row.cells[0])}, not {width} values"
                raise InputError(f"{where}, line {row.line}: {found}. {remedy}")
            self.lines.append(row.line)
            limits.at_most(len(self.lines), limits.BOXES, "rows", where)
            for name, column in columns.items():
                code = texts.setdefault(row.cells[column], len(texts))
                if code == len(places):
                    places.append(f"{where}, line {row.line}, column {name}")
                self._codes[name].append(code)
        self.remarks = _decimal_commas(dict(zip(texts, places, strict=True)), delimiter)
        self._values = [number(text.replace(",", "."), at) for text, at in zip(texts, places, strict=True)]

    def column(self, name: str) -> list[Fraction]:
        return [self._values[code] for code in self._codes[name]]

    def boxes(self, ends: Sequence[tuple[str, str]], where: str) -> Boxes:
        """A box from each row, given the names of the lower and upper column of each axis."""
        coordinates, columns = [], []
        for lo, hi in ends:
            pairs = np.array([self._codes[lo], self._codes[hi]], dtype=np.int64).T
            codes, inverse = np.unique(pairs.ravel(), return_inverse=True)
            values, places = ranked([self._values[code] for code in codes.tolist()])
            column = places[inverse].reshape(-1, 2)
            for row in np.flatnonzero(column[:, 0] > column[:, 1])[:1]:
                raise InputError(
                    f"{where}, line {self.lines[row]}: {lo} is above {hi}. Swap or correct them."
                )
            coordinates.append(values)
            columns.append(column)
        return Boxes(tuple(coordinates), np.stack(columns, axis=1))


def _decimal_commas(places: dict[str, str], delimiter: str) -> tuple[str, ...]:
    """A comma is a decimal one unless the file leaves room for it to group thousands."""
    commas = [text for text in places if "," in text]
    if not commas:
        return ()
    points = any("." in text for text in places)
    if points or (delimiter != ";" and all(_THOUSANDS.fullmatch(text) for text in commas)):
        cause = "the file has decimal points too" if points else "the comma may group thousands"
        raise InputError(
            f"{places[commas[0]]}: {quoted(commas[0])} is ambiguous, since {cause}. "
            "Write every number with a decimal point and without grouping."
        )
    return ("Commas in numbers were read as decimal commas.",)


def _ends(variables: Sequence[Variable]) -> list[tuple[str, str]]:
    return [(f"{variable.name}_lo", f"{variable.name}_hi") for variable in variables]


def _boxes(header: _Row, rows: Iterable[_Row], delimiter: str, problem: Problem, where: str) -> Reading:
    if delimiter == " " and header.cells[0] == "#":
        header = _Row(header.line, header.cells[1:])
    states, inputs = _ends(problem.states), _ends(problem.inputs)
    required, optional = [*itertools.chain(*states)], [*itertools.chain(*inputs)]
    hint = f"The problem has {named(problem.states, 'state')}, so the columns are {','.join(required)}"
    hint += f", and optionally {','.join(optional)}." if optional else "."
    single = [variable.name for variable in problem.inputs if variable.name not in required + optional]
    columns, width = _columns(header, required + optional + single, hint, where)
    listed = len(columns) > len(required)
    # A column under an input's bare name holds one value.
    inputs = [
        (each.name, each.name) if each.name in single and each.name in columns else ends
        for each, ends in zip(problem.inputs, inputs, strict=True)
    ]
    needed = [*required, *itertools.chain(*inputs)] if listed else required
    if odd := [name for name in [*needed, *columns] if (name in needed) != (name in columns)]:
        fault = "missing" if odd[0] in needed else "one too many"
        raise InputError(f"{where}, line {header.line}: the column {odd[0]} is {fault}. {hint}")
    cells = _Cells(rows, columns, width, delimiter, where)
    boxes = cells.boxes(states, where)
    if listed:
        claimed = grouped(boxes, cells.boxes(inputs, where))
        return Reading("boxes (CSV)", "every row, with its inputs", claimed, cells.remarks)
    return Reading(
        "boxes (CSV)", "every row, without inputs", ClaimedBoxes.without_inputs(boxes), cells.remarks
    )


def _polytope(header: _Row | None, rows: list[_Row], delimiter: str, problem: Problem, where: str) -> Reading:
    n = len(problem.states)
    limits.at_most(len(rows), limits.FACETS, "or more inequalities", where)
    names = [*(f"a{k + 1}" for k in range(n)), "b"]
    bounds = ",".join(itertools.chain(*_ends(problem.states)))
    hint = (
        f"The problem has {named(problem.states, 'state')}, so a polytope has the columns {','.join(names)}, "
        f"and boxes need the header {bounds}."
    )
    columns, width = {name: k for k, name in enumerate(names)}, n + 1
    # pandas numbers the columns of an array that has no names, and the rows too.
    if header is None and rows[0].cells == ["", *map(str, range(width))]:
        columns, width, rows = {name: k + 1 for name, k in columns.items()}, width + 1, rows[1:]
    elif header:
        states = [state.name for state in problem.states]
        if "b" not in states and states[0] in header.cells:
            names = [*states, "b"]
        columns, width = _columns(header, names, hint, where)
    if len(columns) != n + 1 or (rows and len(rows[0].cells) != width):
        raise InputError(f"{where}, line {rows[0].line}: the table has {len(rows[0].cells)} columns. {hint}")
    cells = _Cells(rows, columns, width, delimiter, where)
    reading = polytope_reading(list(zip(*map(cells.column, names), strict=True)), "CSV", where)
    # With one state, a row a,b and a box lo,hi look alike.
    doubt = [f"Rows were read as a,b. If they are boxes, add the header {bounds}."] * (n == 1 and not header)
    return replace(reading, remarks=(*cells.remarks, *doubt))
