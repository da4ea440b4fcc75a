"""Problems and certificates whose truth can be seen at a glance."""

import json
from fractions import Fraction

import rigorcis
from rigorcis.certificate import Certificate, InnerClaim, InputBox

# The maximal invariant set is [-1, 1], a quarter of the bounding box.
DOUBLING = """
name = "A doubling map"
[states]
x = [-4, 4]
[inputs]
u = [-1, 1]
[dynamics]
x = "2*x + u"
"""

# It keeps the unit disc, but no union of solid boxes.
ROTATION = """
[states]
x = [-1, 1]
y = [-1, 1]
[dynamics]
x = "0.6*x - 0.8*y"
y = "0.8*x + 0.6*y"
"""


def doubling(*boxes, margin=0, text=DOUBLING):
    """A certificate from rows (lo, hi, least input, greatest input). By default, the maximal set."""
    rows = [tuple(map(Fraction, row)) for row in boxes or [(-1, 0, 1, 1), (0, 1, -1, -1)]]
    entries = [(((lo, hi),), (InputBox(((least, most),)),)) for lo, hi, least, most in rows]
    return Certificate(rigorcis.loads(text), InnerClaim.of(1, entries, Fraction(margin)))


def too_wide():
    """It claims [-1, 2], but 2 goes to 3."""
    return doubling((-1, 0, 1, 1), (0, 2, -1, -1))


def write_grid(path, columns, rows, bad=None):
    """Unit squares under a contraction with u = 0. Square number `bad` has u = 1, which throws it out."""
    problem = f"""
        [states]
        x = [0, {columns}]
        y = [0, {rows}]
        [inputs]
        u = [0, 1]
        [dynamics]
        x = "x/2 + 1 + {2 * columns}*u"
        y = "y/2 + 1"
    """
    boxes = [[i, i + 1, j, j + 1, int(i * rows + j == bad)] for i in range(columns) for j in range(rows)]
    claim = {
        "kind": "inner",
        "margin": "0",
        "coordinates": [list(range(columns + 1)), list(range(rows + 1))],
        "input_sets": [[{"box": [[0, 0]]}], [{"box": [[1, 1]]}]],
        "boxes": boxes,
    }
    head = {"format": "rigorcis-certificate", "version": 1}
    path.write_text(json.dumps(head | {"problem": rigorcis.loads(problem).to_document(), "claims": [claim]}))
    return path
