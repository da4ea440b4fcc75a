"""The `rigorcis` command, a thin layer over the Python API.

Each subcommand is the module of its name, with `add_arguments(parser)` and `run(args) -> exit status`. Its
docstring is its help. It writes through `output`, and raises `InputError` for bad input. Only the module
of the subcommand that was asked for is imported.
"""

from rigorcis.cli.program import execute, main

__all__ = ["execute", "main"]
