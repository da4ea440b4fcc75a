"""What every step of an audit needs: the problem, the workers, and the way to the certifier."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from rigorcis.certificate import Certificate
from rigorcis.certifier import Checker, Counterexample, Findings, Outcome
from rigorcis.model import Problem
from rigorcis.runtime import Display, Workers

Shared = TypeVar("Shared")
Item = TypeVar("Item")
Answer = TypeVar("Answer")

_ROWS = 256


@dataclass(frozen=True)
class Work:
    """Work is cut into the same pieces for any number of workers, so no answer depends on that number."""

    problem: Problem
    workers: Workers
    display: Display

    def map(
        self, stage: str, function: Callable[[Shared, Item], Answer], shared: Shared, items: Sequence[Item]
    ) -> list[Answer]:
        return self.workers.map(function, shared, items, progress=partial(self.display.progress, stage))

    def check(self, checker: Checker) -> tuple[Outcome, dict[int, Counterexample]]:
        """The verdict, and a counterexample for each row that is refuted."""
        findings = self.map("checking", Checker.run, checker, range(checker.tasks))
        return checker.conclude(findings), _refuted(findings)

    def check_rows(self, checker: Checker, rows: list[int]) -> tuple[list[int], dict[int, Counterexample]]:
        """Which of these rows are not proved, and a counterexample for each that is refuted."""
        batches = [rows[start : start + _ROWS] for start in range(0, len(rows), _ROWS)]
        findings = self.map("checking", Checker.run_rows, checker, batches)
        proved = {row for found in findings for row in found.proved}
        return [row for row in rows if row not in proved], _refuted(findings)


def checker_of(certificate: Certificate) -> Checker:
    return Checker(certificate.to_document())


def _refuted(findings: list[Findings]) -> dict[int, Counterexample]:
    return {row: example for found in findings for row, example in found.refuted.items()}
