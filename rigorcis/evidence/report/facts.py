"""What a report is made from. All of it is plain text, not HTML."""

from collections.abc import Sequence
from dataclasses import dataclass

from rigorcis.certifier import Model
from rigorcis.evidence.pictures import Scene

Rows = Sequence[tuple[str, str]]
"""Labelled lines. An empty label continues the line above."""


@dataclass(frozen=True, kw_only=True)
class Facts:
    kind: str
    """"Certificate" or "Audit"."""
    scene: Scene
    model: Model
    status: int
    summary: str
    """The verdict's meaning in one sentence."""
    findings: Rows
    volumes: Rows
    files: Rows
    """Names and digests."""
    commands: Sequence[tuple[str, str]]
    """Each step of repeating the check: what it does, and its shell commands."""
