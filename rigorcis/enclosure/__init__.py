"""Sets that contain the image of a box under the dynamics.

An enclosure holds for every state of its box, every input and every disturbance, and getting one proves that
the dynamics are defined there; failing that, `DomainError` is raised. Its numbers are exact rationals. They
come from outward-rounded bounds, and a row that is affine and rational has no remainder at all.
"""

from rigorcis.enclosure.inclusion import DECOMPOSITIONS, INCLUSIONS, Form
from rigorcis.enclosure.precision import Precision, precision
from rigorcis.enclosure.reachable import Enclosure, System, enclose

__all__ = [
    "DECOMPOSITIONS",
    "INCLUSIONS",
    "Enclosure",
    "Form",
    "Precision",
    "System",
    "enclose",
    "precision",
]
