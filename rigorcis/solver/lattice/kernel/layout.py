"""The kernel's constants, and the records that it shares with Python.

Records are passed by address and have fixed strides, which makes calls and indexing cheap.
"""

from typing import Annotated, Any, NamedTuple, get_type_hints

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[Any]

PREFIX = "rigorcis_"
"""Of the symbol of each entry in the object code."""

BITS = 30
ONE = 1 << BITS
MAGNITUDE = 1 << 44
MAX_DEPTH = 26
"""Bisections of one axis."""
ORDER = 3
"""The highest degree of a term."""

STATES, INPUTS, DISTURBANCES = 16, 8, 16
DIRECTIONS = 64
INTERVALS = 64
STACK = 256
NO_INPUT = INPUTS
"""The column of an input without effect, searched along when there is no continuous one."""

# A leaf's mask is one of these bits; an inner node's is the union of its children's.
KEPT, LOST, DEAD = 1, 2, 4
"""In the candidate inner set; only in the outer set; in neither."""
BLOCKED = LOST | DEAD
ALIVE = KEPT | LOST

# How an image is enclosed.
TIGHT, ROOMY, HOPEFUL, ESCAPING = range(4)
"""As tightly as is sound; with room for the certifier; less its rounding, to find near-ties; for one w."""

# What the inner sweep knows of a cell.
UNTESTED, PROVED, TIED, SETTLED, REFUSED = range(5)
"""A tied cell passes but for rounding; a settled one was tied, and has passed in exact rationals."""


class Node:
    """A box of the bisection tree. Children are adjacent, and come after their parent."""

    child: Annotated[int, "i4"]
    parent: Annotated[int, "i4"]
    stamp: Annotated[int, "i4"]
    """The clock when a cell below was last removed."""
    depth: Annotated[int, "i2"]
    mask: Annotated[int, "u1"]
    seeded: Annotated[int, "u1"]
    """Whether some of it was taken from an earlier result."""


class Cell:
    """A cell of the band during a fixed point."""

    node: Annotated[int, "i4"]
    anchor: Annotated[int, "i4"]
    """The smallest node that holds the cells on which its last test rested."""
    tested: Annotated[int, "i4"]
    """The clock at that test."""
    answer: Annotated[int, "i4"]
    """The witness's mode in an inner sweep, and the escape in an outer one."""
    status: Annotated[int, "u1"]
    strict: Annotated[int, "u1"]
    """Whether near-ties count against it."""


class Frame:
    """One level of the lattice, and the kernel's scratch space."""

    n: Annotated[int, "i8"]
    m: Annotated[int, "i8"]
    p: Annotated[int, "i8"]
    unit: Annotated[int, "i8"]
    """Units in a cell."""
    clock: Annotated[int, "i8"]
    tests: Annotated[int, "i8"]
    written: Annotated[int, "i8"]
    """Rows written to the output table."""
    rounded: Annotated[int, "i8"]
    """Whether rounding may hide an exact tie anywhere, and not only at the lattice's faces."""
    margin: Annotated[Ints, "i8", STATES]
    trim: Annotated[Ints, "i8", STATES]
    """The share of a box's width, out of ONE, that is left out when it is linearised."""
    blur: Annotated[Ints, "i8", INPUTS]
    """1 where an input's exact values lie between those of the kernel."""
    axis: Annotated[Ints, "i8", STATES * MAX_DEPTH + 1]
    size: Annotated[Ints, "i8", STATES * MAX_DEPTH + 1, STATES]
    """By depth: the axis that is split next, and a node's sides in cells."""

    box: Annotated[Ints, "i8", STATES, 2]
    """The box of states under test, in cells."""
    watch: Annotated[Ints, "i8", STATES, 2]
    place: Annotated[Ints, "i8", STATES + DISTURBANCES, 2]
    """The box's centre and radius in patch coordinates."""
    inputs: Annotated[Ints, "i8", INPUTS + 1, 2]
    """The box of inputs under test."""
    witness: Annotated[Ints, "i8", INPUTS + 1, 2]
    stack: Annotated[Ints, "i8", STACK, INPUTS + 1, 2]
    base: Annotated[Ints, "i8", DIRECTIONS, 2]
    """An image's extent along each direction, before the input that is searched along moves it."""
    extent: Annotated[Ints, "i8", DIRECTIONS, 2]
    """Its extent while that input ranges over what is still free."""
    free: Annotated[Ints, "i8", INTERVALS + 1, 2]
    intervals: Annotated[int, "i8"]
    pending: Annotated[Ints, "i8", STATES * MAX_DEPTH + 2]
    normal: Annotated[Ints, "f8", STATES]
    matrix: Annotated[Ints, "f8", STATES, 2 * STATES]


class Image:
    """The image of the box under test, for one piece of W: centre + generators + gains·u ± radius."""

    patch: Annotated[int, "i8"]
    value: Annotated[Ints, "i8", STATES, INPUTS + 1]
    slope: Annotated[Ints, "i8", STATES, INPUTS + 1, STATES + DISTURBANCES]
    error: Annotated[Ints, "i8", STATES, INPUTS + 1]
    """First-order models of f0 (column 0) and each g_j, by row."""
    generators: Annotated[Ints, "i8", STATES, STATES + DISTURBANCES]
    radius: Annotated[Ints, "i8", STATES]
    flat: Annotated[int, "i8"]
    give: Annotated[Ints, "i8", STATES, 2]
    """How far the enclosure may pass each face of the lattice."""
    shape: Annotated[Ints, "f8", STATES, STATES + DISTURBANCES + INPUTS]
    """The columns from which the directions were made."""
    count: Annotated[int, "i8"]
    directions: Annotated[Ints, "i8", DIRECTIONS, STATES]
    """The axes first."""
    centre: Annotated[Ints, "i8", DIRECTIONS]
    reach: Annotated[Ints, "i8", DIRECTIONS]
    gain: Annotated[Ints, "i8", DIRECTIONS, INPUTS + 1]
    push: Annotated[Ints, "i8", DIRECTIONS, DISTURBANCES]
    """Along each direction: the centre, the half-width, and the movement by each input and disturbance."""


def _dtype_of(record: type) -> np.dtype[Any]:
    hints = get_type_hints(record, include_extras=True)
    fields = [(name, hint.__metadata__[0], hint.__metadata__[1:]) for name, hint in hints.items()]
    return np.dtype(fields, align=True)


NODE, CELL, FRAME, IMAGE = map(_dtype_of, (Node, Cell, Frame, Image))

# What Python may hand to the kernel: C-ordered arrays, with their element type and number of dimensions.
Nodes = Annotated[Any, NODE, 1]
Band = Annotated[Any, CELL, 1]
Frames = Annotated[Any, FRAME, 1]
Images = Annotated[Any, IMAGE, 1]
Marks = Annotated[Ints, "?", 1]
Numbers = Annotated[Ints, "i8", 1]
Table = Annotated[Ints, "i8", 2]
Stack = Annotated[Ints, "i8", 3]
"""Tables on top of each other, such as boxes."""


class Tree(NamedTuple):
    nodes: Nodes
    corners: Annotated[Ints, "i4", 2]
    """Each node's lowest cell."""
    queue: Annotated[Ints, "i4", 1]


class Model(NamedTuple):
    """Polynomials on patches, in coordinates from -1 to 1, with integer coefficients."""

    patches: Stack
    """[patch, axis]: the lowest cell, the log of the size, and whether f stays within each face."""
    slots: Annotated[Ints, "i8", 4]
    """[patch, row, column]: the first and last-plus-one term, the constant, and the remainder."""
    terms: Table
    """A coefficient and ORDER variables, padded with -1."""
