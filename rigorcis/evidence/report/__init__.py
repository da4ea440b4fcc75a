"""The report: one HTML page that needs no other file, runs no script, and prints on A4 or Letter.

It sets out `Facts` that a run of the certifier has established. Every text in them is escaped here.
"""

from rigorcis.evidence.report.facts import Facts, Rows
from rigorcis.evidence.report.page import page

__all__ = ["Facts", "Rows", "page"]
