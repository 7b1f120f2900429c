"""The `isingchain` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str] | None = None) -> int:
    # The matrices are small: threads in the linear algebra would only fight those of the server.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from isingchain import IsingError

    words = list(sys.argv[1:] if arguments is None else arguments)
    if not words or (words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")):
        words.insert(0, "serve")
    options = _parser().parse_args(words)
    try:
        return int(options.run(options))
    except IsingError as error:
        print(f"isingchain: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130


def _parser() -> argparse.ArgumentParser:
    from isingchain import __version__

    from . import fit as fit_command

    parser = argparse.ArgumentParser(
        prog="isingchain",
        description="Ising chains, forward and inverse. With no command, serves the dashboard.",
    )
    parser.add_argument("--version", action="version", version=__version__)
    commands = parser.add_subparsers(required=True, metavar="COMMAND")

    serve = commands.add_parser("serve", help="serve the dashboard")
    serve.set_defaults(run=_serve)
    serve.add_argument("--port", type=_port, help="default: the first free one from 5006")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    serve.add_argument("--classroom", action="store_true", help="serve the local network")
    serve.add_argument("--lessons", type=Path, metavar="DIR", help="add the lessons in a folder")
    serve.add_argument(
        "--processes",
        type=int,
        choices=range(1, 17),
        metavar="N",
        help="share the users among N processes, 1 to 16 (default: 2 for a classroom, else 1)",
    )
    serve.add_argument("--address", help="listen on this address only")
    serve.add_argument(
        "--origin",
        action="append",
        default=[],
        metavar="HOST[:PORT]",
        help="another name by which browsers reach the server, such as that of a proxy",
    )

    fit = commands.add_parser("fit", help="find the chain that describes a data file")
    fit.set_defaults(run=fit_command.run)
    fit_command.add_arguments(fit)
    return parser


def _port(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError(f"{text} is not a port; give a number from 1 to 65535")
    return int(text)


def _serve(options: argparse.Namespace) -> int:
    from ..pages.lessons.library import Library
    from ..serving.hosts import EVERYWHERE, LOOPBACK
    from ..serving.server import Site, serve

    library = Library(options.lessons)
    for problem in library.problems:
        print(f"isingchain: lesson left out: {problem}", file=sys.stderr)
    address = (options.address or "").strip("[]") or (EVERYWHERE if options.classroom else LOOPBACK)
    processes = options.processes or (2 if options.classroom and (os.cpu_count() or 1) > 1 else 1)
    if options.origin and processes > 1:
        if options.processes:
            print(
                "isingchain: with --origin one process runs, since a proxy would not serve the "
                "ports of others. For more, put several servers behind the proxy.",
                file=sys.stderr,
            )
        processes = 1
    site = Site(library, address, options.classroom, options.origin, processes)
    serve(site, options.port, not options.no_browser)
    return 0
