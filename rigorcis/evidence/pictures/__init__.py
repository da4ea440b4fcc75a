"""Pictures of a result or an audit.

A `Scene` says what there is and what it may be called, a view cuts it with a plane, and panels draw that.
Pictures are rounded to doubles, and constraints are sampled: they illustrate a verdict, and prove nothing.
"""

from rigorcis.evidence.pictures.figure import (
    FORMATS,
    encode,
    inputs_figure,
    inputs_on,
    lists_inputs,
    png,
    states_figure,
    states_on,
)
from rigorcis.evidence.pictures.scene import Scene

__all__ = [
    "FORMATS",
    "Scene",
    "encode",
    "inputs_figure",
    "inputs_on",
    "lists_inputs",
    "png",
    "states_figure",
    "states_on",
]
