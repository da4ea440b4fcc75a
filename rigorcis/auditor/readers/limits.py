"""How large another tool's file may be. docs/auditing.md lists the same figures."""

from rigorcis.errors import InputError

FILE_BYTES = 512 << 20
"""For a file, unzipped, and again for each array in it."""
BOXES = 10_000_000
CELLS = 1 << 32
"""Points of a SCOTS grid, which only declares them. SCOTS itself counts them in 32 bits."""
FACETS = 10_000
COLUMNS = 1_000
MAGNITUDE = 10**300


def at_most(count: int, limit: int, what: str, where: str) -> None:
    if count > limit:
        size = f"{count:,}" if count < 10**30 else "over 10^30"
        raise InputError(f"{where}: {size} {what} are past the limit of {limit:,}. Audit a coarser result.")
