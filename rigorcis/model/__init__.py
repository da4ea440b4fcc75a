"""A problem, its expressions, and the file that holds it.

Expressions are exact. Building one may collect its terms, but never changes its value or where it is
defined. A bound on one holds at every point of the box, and proves that it is defined there; failing
that, `DomainError` is raised. A problem is accepted only if docs/certificate.md allows it.
"""

from rigorcis.model.algebra import affine_part, substitute
from rigorcis.model.calculus import derivative
from rigorcis.model.expression import Call, Expr, Pi, Power, Product, Quotient, Sum, Var, variables
from rigorcis.model.problem import Problem, load, loads
from rigorcis.model.ranges import bounds, evaluate, jacobian
from rigorcis.model.region import Box, Region, RegionBox, Variable

__all__ = [
    "Box",
    "Call",
    "Expr",
    "Pi",
    "Power",
    "Problem",
    "Product",
    "Quotient",
    "Region",
    "RegionBox",
    "Sum",
    "Var",
    "Variable",
    "affine_part",
    "bounds",
    "derivative",
    "evaluate",
    "jacobian",
    "load",
    "loads",
    "substitute",
    "variables",
]
