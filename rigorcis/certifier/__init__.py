"""The certifier: the only code that has to be trusted.

Its contract: "certified" means that every claim of the certificate is true, and "refuted" comes with a
proved counterexample. In any doubt the verdict is "unknown". It imports only the standard library and
mpmath, so a copy of this folder runs alone, as `python -m certifier CERT`.

Read it in the order of docs/certificate.md. A docstring that says "Rule" names a statement in proofs/.

    reading                        the file and its numbers
    expressions, problem, region   the problem
    intervals, ranges, forms       bounds on expressions: their values, and first-order models
    sets, lattice                  exact geometry: of a few boxes, and of a million
    images, prover                 enclosing the image of a box, and separating it from cells
    inner, outer, polytope         the claims
    findings, checker              counterexamples, and the verdict

search.py, and each function whose docstring starts with "Search", only proposes and need not be trusted.
"""

import hashlib
from importlib.resources import files

from .checker import Checker, check
from .findings import Counterexample, Findings, Outcome
from .problem import Problem as Model
from .reading import FormatError, read

__all__ = [
    "Checker",
    "Counterexample",
    "Findings",
    "FormatError",
    "Model",
    "Outcome",
    "check",
    "read",
    "source_digest",
]


def source_digest() -> str:
    """SHA-256 of this package's source files, joined in the order of their names, with Unix line ends."""
    sources = sorted(
        (file.name, file.read_bytes()) for file in files(__name__).iterdir() if file.name.endswith(".py")
    )
    return hashlib.sha256(b"".join(source for _, source in sources).replace(b"\r\n", b"\n")).hexdigest()
