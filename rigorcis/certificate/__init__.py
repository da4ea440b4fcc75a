"""A result as data: a problem and claims about it, read from and written to docs/certificate.md's format.

Nothing here judges a claim: a `Certificate` may well be false until the certifier has passed it. Every
number is an exact rational, boxes are closed, and the same certificate always gives the same bytes.
"""

from rigorcis.certificate.boxes import Boxes
from rigorcis.certificate.certificate import Certificate
from rigorcis.certificate.claims import (
    Case,
    InnerClaim,
    InputBox,
    InputHull,
    InputSet,
    OuterClaim,
    PolytopeClaim,
    Vector,
)

__all__ = [
    "Boxes",
    "Case",
    "Certificate",
    "InnerClaim",
    "InputBox",
    "InputHull",
    "InputSet",
    "OuterClaim",
    "PolytopeClaim",
    "Vector",
]
