"""What `solve` and `check` return."""

import os
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from rigorcis.text import format_number

if TYPE_CHECKING:
    from rigorcis.certificate import Certificate
    from rigorcis.certifier import Outcome
    from rigorcis.runtime import Checked
    from rigorcis.solver.run import Solution


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result:
    """A verdict, with its figures and its certificate. `print` gives the command's summary."""

    verdict: str
    """"certified", "refuted", "unknown", "empty" or "unchecked"."""
    status: int
    """The command's exit status."""
    reason: str
    fraction: float
    """The set's share of the bounding box. `certificate.fraction` is exact."""
    outer_fraction: float | None
    boxes: int
    seconds: dict[str, float]
    counterexample: dict[str, Any] | None = None
    start: str | None = None
    """"safe", "doomed" or "undecided", if the problem has a start set."""
    start_state: dict[str, str] | None = None
    """A state of the start set that is doomed."""
    iterations: int | None = None
    eps: tuple[Fraction, ...] | None = None
    """The resolution that was reached."""
    stopped: str | None = None
    """Why refinement ended early: "budget", "time", "memory" or "signal"."""
    gap_reached: bool | None = None
    rho: Fraction | None = None
    precision: Fraction | None = None
    """The paper's ρ and r, where its methods have them."""
    _summary: str
    _outcome: "Outcome | None"
    _source: "Checked | Solution"

    @property
    def certificate(self) -> "Certificate":
        return self._source.certificate

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the certificate, gzipped if the name ends in .gz. It holds no verdict."""
        self.certificate.save(path)

    def to_dict(self) -> dict[str, Any]:
        """What `--json` prints."""
        always = ("verdict", "reason", "fraction", "outer_fraction", "boxes", "iterations", "seconds")
        optional = {
            "counterexample": self.counterexample,
            "start": self.start,
            "start_state": self.start_state,
            "eps": self.eps and list(map(format_number, self.eps)),
            "stopped": self.stopped,
            "gap_reached": self.gap_reached,
            "rho": _double(self.rho),
            "precision": _double(self.precision),
        }
        present = {key: value for key, value in optional.items() if value is not None}
        return {key: getattr(self, key) for key in always} | present

    def __bool__(self) -> bool:
        """`if check(...)` must not pass for a refuted set."""
        raise TypeError('a Result is not true or false: compare its verdict with "certified"')

    def __str__(self) -> str:
        return self._summary

    def __repr__(self) -> str:
        return f"<Result {self._summary.splitlines()[0]}>"

    def _repr_html_(self) -> str:
        """The summary above a picture, in a notebook."""
        from base64 import b64encode
        from html import escape

        from rigorcis.evidence.pictures import png

        picture = b64encode(png(self.certificate, self._outcome)).decode()
        return (
            f"<pre>{escape(self._summary)}</pre>\n"
            f'<img alt="A picture of the set" style="max-width: 40em" src="data:image/png;base64,{picture}">'
        )


def _double(value: Fraction | None) -> float | None:
    """JSON has no infinity, so a bound beyond every double is left out."""
    return None if value is None or value >= 2**1023 else float(value)
