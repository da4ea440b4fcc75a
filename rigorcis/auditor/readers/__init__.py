"""Other tools' results, recognised by content and read exactly as they are stored.

A float is its binary value, and text is the decimal that it spells. A reader either says which set it
took and what it assumed, or raises `InputError`.
"""

from rigorcis.auditor.readers.choose import Source, read
from rigorcis.auditor.readers.grid import GridOptions

__all__ = ["GridOptions", "Source", "read"]
