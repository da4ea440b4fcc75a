"""Check every claim of a certificate, trusting nothing that made it."""

from argparse import ArgumentParser, Namespace

import rigorcis
from rigorcis.cli import options, output


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("certificate", metavar="CERT", help="the certificate file")
    parser.add_argument("--problem", help="also establish that the certificate is about this problem file")
    options.add_workers(parser)
    options.add_json(parser)


def run(args: Namespace) -> int:
    result = rigorcis.check(args.certificate, problem=args.problem, jobs=args.jobs, scheduler=args.scheduler)
    output.emit(args, result.to_dict(), str(result))
    return result.status
