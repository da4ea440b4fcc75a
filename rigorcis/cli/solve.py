"""Compute a controlled invariant set, and have the certifier check it. With no options, the resolution
comes from a fixed budget of work, and the maximal set is bounded from both sides."""

from argparse import ArgumentParser, Namespace

import rigorcis
from rigorcis.cli import options, output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("problem", metavar="PROBLEM", help="the problem file")
    parser.add_argument("-o", "--output", metavar="CERT", help="save the certificate, gzipped if named .gz")
    options.add_json(parser)

    add = parser.add_argument_group("what to compute").add_argument
    add("--eps", metavar="E[,E...]", help="bisect until no side is wider than E: one value, or one per state")
    add("--outer", action="store_true", help="also prove an outer bound (the default without --eps)")
    add("--gap", metavar="G", help="refine until outer minus inner is at most this share of the bounding box")
    add("--margin", metavar="R", default="0", help="stay invariant under an error of up to R on every state")
    add("--all-inputs", action="store_true", help="store each box's full union of input polytopes (slow)")
    add("--no-check", dest="check", action="store_false", help="do not run the certifier")

    add = parser.add_argument_group("long runs").add_argument
    add("--time-limit", metavar="S", help="return the best result, checked, in about S seconds (or 20m, 2h)")
    add(
        "--max-memory",
        metavar="SIZE",
        help="stop refining short of this, as in 4G (default: 80%% of what is free)",
    )
    add("--resume", metavar="CERT", help="check this saved result, and go on from it")
    options.add_workers(parser)

    add = parser.add_argument_group("methods").add_argument
    add("--method", help="fast (the default), iterate, accelerated or sampled")
    add("--samples", type=int, metavar="N", help="sampled: evenly spaced values of each input (default: 11)")
    add(
        "--inclusion",
        metavar="NAME",
        help="the paper's methods: combined, natural, mean-value or mixed-monotone",
    )
    add("--decomposition", metavar="NAME", help="the paper's methods: midpoint, zero or sign-stable")
    add("--grow-from", metavar="CERT", help="check this set, and grow it by the paper's inside-out variant")


def run(args: Namespace) -> int:
    arguments = {name: value for name, value in vars(args).items() if name not in ("json", "run")}
    try:
        result = rigorcis.solve(**arguments)
    except KeyboardInterrupt as interrupt:
        if not isinstance(partial := getattr(interrupt, "result", None), rigorcis.Result):
            raise
        result = partial
    if args.json and (result.stopped or result.gap_reached is False):
        output.note(str(result))  # Whoever watches the script should see why the run fell short.
    output.emit(args, result.to_dict(), str(result))
    return result.status
