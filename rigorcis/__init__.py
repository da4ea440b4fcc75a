"""Certified controlled invariant sets of nonlinear control-affine systems."""
