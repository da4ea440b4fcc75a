"""Putting a certified set to work: queries, a safety filter, and exports.

A state is called safe only if it lies in the exact set, and every input handed out lies in an exact input
set. A double stands for its exact binary value here, because that is the value that a plant has. `SafeSet`
has its certificate checked; the writers leave that to their caller.
"""

from rigorcis.control.answer import Answer, UnsafeStateError
from rigorcis.control.c_export import c_source
from rigorcis.control.safe_set import SafeSet
from rigorcis.control.tables import write_csv, write_mat, write_npz

__all__ = ["Answer", "SafeSet", "UnsafeStateError", "c_source", "write_csv", "write_mat", "write_npz"]
