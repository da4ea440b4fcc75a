"""Auditing the sets that other tools claim to be invariant, and repairing them.

This package only reads and searches. "Certified" is the certifier's verdict on a certificate of exactly the
claimed set, "refuted" rests on a counterexample that it has confirmed, and all else is "unknown".
"""

from rigorcis.auditor.claimed import ClaimedBoxes, ClaimedPolytope
from rigorcis.auditor.readers import GridOptions, Source
from rigorcis.auditor.result import Audit, Finding, Repair
from rigorcis.auditor.run import audit
from rigorcis.auditor.work import Work

__all__ = [
    "Audit",
    "ClaimedBoxes",
    "ClaimedPolytope",
    "Finding",
    "GridOptions",
    "Repair",
    "Source",
    "Work",
    "audit",
]
