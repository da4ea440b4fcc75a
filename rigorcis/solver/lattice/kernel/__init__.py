"""The integer kernel of the lattice engine, compiled once by numba. It does not depend on the problem.

Every decision is a comparison of int64 values. Floats only propose: a separating direction, a quotient
that is then corrected in integers, or which input to vary first.

Lengths are in *units*, a whole number of which make a cell. Inputs and patch coordinates are fractions
with the denominator ONE. Nothing overflows, because the caller keeps to the bounds in `layout`:

- The lattice, and the sum of the magnitudes of all coefficients of a row, are at most MAGNITUDE = 2^44
  units. Patch coordinates and inputs are at most 1, so an image's centre, generators, gains and remainder
  sum to at most twice that. A doubled remainder, the margin and the slack bring it to less than 2^47.
- A direction has at most 2^4 entries, and their magnitudes sum to less than 2^15. So a projection of an
  image is below 2^62, and its difference from a projection of the lattice (below 2^59) is below 2^63.
- `scale_down` splits its first factor, so its products are at most that factor plus 2^60.
"""
