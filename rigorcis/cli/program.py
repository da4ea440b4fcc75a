"""From arguments to an exit status. Whatever goes wrong, the status is never that of a verdict."""

import gc
import json
import os
import re
import signal
import sys
import warnings
from argparse import ArgumentParser, Namespace
from collections.abc import Sequence
from contextlib import suppress
from importlib import import_module
from typing import NoReturn

from rigorcis._version import __version__
from rigorcis.cli import output
from rigorcis.errors import InputError, InputWarning
from rigorcis.text import quoted, suggestion

BAD_INPUT, UNKNOWN, INTERNAL_ERROR = 2, 3, 4

_COMMANDS = {
    "solve": "compute a controlled invariant set, and certify it",
    "check": "check a certificate",
    "audit": "check, and repair, a set from another tool",
    "query": "ask whether a state is safe, and under which inputs",
    "export": "write a certified set as CSV, arrays, C or SMT-LIB",
    "plot": "draw a result",
    "report": "write an HTML report for an assessor",
    "example": "list the bundled problems, or print one",
}
_STATUSES = "exit status: 0 certified, 1 refuted, 2 bad input, 3 unknown, 4 internal error"
_NEGATIVE = re.compile(r"-([\d.(]|pi|inf|nan)", re.IGNORECASE)


def main() -> NoReturn:
    """Run as a program of its own. The settings made here would be rude in someone else's process."""
    # Nothing here gains from BLAS threads, and starting them costs more than a small solve.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # A certificate is millions of small objects without cycles, which the collector would keep rescanning.
    gc.set_threshold(100_000, 50, 100)
    # A child process idles while the thread that feeds it waits for its turn.
    sys.setswitchinterval(0.0005)
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.default_int_handler)
    status = INTERNAL_ERROR
    try:
        status = execute(sys.argv[1:])
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, signal.SIG_IGN)
        gc.freeze()  # Spares the collections at exit.
    finally:  # Even if reporting a failure fails, Python's own status of 1 must not stand for "refuted".
        sys.exit(status)


def execute(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit status."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("default", InputWarning)
            warnings.showwarning = lambda message, *_, **__: output.note(f"warning: {message}")
            args = _parse(arguments)
            return int(args.run(args))
    except _Finished:
        return 0
    except (InputError, OSError) as error:
        return _fail(arguments, BAD_INPUT, f"error: {error}")
    except KeyboardInterrupt:
        return _fail(arguments, UNKNOWN, "interrupted before there was a verdict")
    except MemoryError:
        return _fail(arguments, INTERNAL_ERROR, "error: out of memory. Try a larger --eps, or fewer --jobs")
    except BaseException as error:  # Also an exit called by a library, whose status would mean a verdict.
        import traceback

        output.note(traceback.format_exc().rstrip())
        return _fail(arguments, INTERNAL_ERROR, f"internal error, which is a bug in rigorcis: {error!r}")


def _fail(arguments: Sequence[str], status: int, message: str) -> int:
    message = _sentence(message)
    output.note(f"rigorcis: {message}")
    if "--json" in arguments:
        verdict = "unknown" if status == UNKNOWN else None
        with suppress(OSError):
            output.say(json.dumps({"verdict": verdict, "error": message.removeprefix("error: ")}))
    return status


def _sentence(text: str) -> str:
    return text if text.endswith((".", "?")) else f"{text}."


class _Finished(Exception):
    """The help or the version was printed."""


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise InputError(f"{_sentence(message)} See `{self.prog} --help`")

    def exit(self, status: int = 0, message: str | None = None) -> NoReturn:
        raise _Finished

    def _print_message(self, message: str, file: object = None) -> None:
        output.say(message.rstrip("\n"))


def _parse(arguments: Sequence[str]) -> Namespace:
    parser = _Parser(
        prog="rigorcis",
        description="Certified controlled invariant sets of nonlinear control-affine systems.",
        epilog=_STATUSES,
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"rigorcis {__version__}")
    commands = parser.add_subparsers(metavar="COMMAND", required=True)
    for name, purpose in _COMMANDS.items():
        command = commands.add_parser(name, help=purpose, epilog=_STATUSES, allow_abbrev=False)
        if name in arguments[:1]:
            module = import_module(f"rigorcis.cli.{name}")
            command.description = module.__doc__
            command.set_defaults(run=module.run)
            module.add_arguments(command)
    if not arguments:
        output.note(parser.format_help())
    elif not arguments[0].startswith("-") and arguments[0] not in _COMMANDS:
        parser.error(f"there is no command {quoted(arguments[0])}.{suggestion(arguments[0], _COMMANDS)}")
    args, unknown = parser.parse_known_args(_attach_negative_values(arguments))
    if unknown:
        command = commands.choices.get(arguments[0], parser)
        known = re.findall(r"--[\w-]+", command.format_help())
        hint = suggestion(unknown[0].partition("=")[0], known) if unknown[0].startswith("-") else ""
        command.error(f"{quoted(unknown[0])} is not expected.{hint}")
    return args


def _attach_negative_values(arguments: Sequence[str]) -> list[str]:
    """argparse would take the `-1,2` of `--state -1,2` for an option."""
    joined: list[str] = []
    for argument in arguments:
        if joined and re.fullmatch(r"--[\w-]+", joined[-1]) and _NEGATIVE.match(argument):
            joined[-1] += f"={argument}"
        else:
            joined.append(argument)
    return joined
