"""Numbers and files as text.

A number means exactly what it says, and is written so that it reads back the same. Nothing is read past
a stated limit, no file is left half written, and every failure is an `InputError`.
"""

from rigorcis.text import limits
from rigorcis.text.files import atomic_file, atomic_write, decode, ensure_writable, read_bytes
from rigorcis.text.messages import printable, quoted, suggestion
from rigorcis.text.numbers import (
    exact,
    format_number,
    parse_number,
    plain_signs,
    simplest_between,
    without_comma,
)

__all__ = [
    "atomic_file",
    "atomic_write",
    "decode",
    "ensure_writable",
    "exact",
    "format_number",
    "limits",
    "parse_number",
    "plain_signs",
    "printable",
    "quoted",
    "read_bytes",
    "simplest_between",
    "suggestion",
    "without_comma",
]
