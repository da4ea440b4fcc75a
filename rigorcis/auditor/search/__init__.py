"""Searches in floats, for inputs that work and for states that fail.

Whatever is found here is only a proposal for the certifier. A wrong one costs time, never truth.
"""
