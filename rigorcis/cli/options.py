"""Options that several subcommands share."""

from argparse import ArgumentParser


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object in place of the summary")


def add_workers(parser: ArgumentParser) -> None:
    """Gives `args.jobs` and `args.scheduler`."""
    parser.add_argument(
        "--jobs", type=int, metavar="N", help="processes to use (default: every core, if the work is long)"
    )
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on the workers of this Dask scheduler")
