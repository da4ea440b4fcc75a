"""Say whether a state is safe, doomed or undecided, and which inputs keep it safe."""

from argparse import ArgumentParser, Namespace

import rigorcis
from rigorcis.cli import options, output
from rigorcis.errors import InputError


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="the certificate file")
    parser.add_argument(
        "--state",
        metavar="V,V,...",
        required=True,
        help="exact numbers in the order of the states, or NAME=V,...",
    )
    parser.add_argument(
        "--least-restrictive",
        action="store_true",
        help="give every input that is safe for this very state, not only those stored for its box",
    )
    parser.add_argument("--no-check", action="store_true", help="trust the certificate without checking it")
    options.add_json(parser)


def run(args: Namespace) -> int:
    state = _state(args.state)
    safe_set = rigorcis.SafeSet(args.certificate, check=not args.no_check)
    answer = safe_set.query(state, least_restrictive=args.least_restrictive)
    output.emit(args, answer.to_dict(), str(answer))
    return 0


def _state(text: str) -> list[str] | dict[str, str]:
    text = text.strip()
    values = (text[1:-1] if text[:1] + text[-1:] in ("[]", "()") else text).split(",")
    if "=" not in text:
        return values
    pairs = [value.partition("=") for value in values]
    named = {name.strip(): value for name, sign, value in pairs if sign}
    if len(named) < len(values):
        raise InputError(
            "--state repeats a name, or names only some values. Write NAME=V once for each state."
        )
    return named
