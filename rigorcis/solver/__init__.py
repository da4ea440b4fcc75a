"""The engines that search for invariant sets.

Each is a function `solve(problem, settings, monitor) -> Solution`. An engine only proposes: its result is
not certified until the certifier has checked it.
"""
