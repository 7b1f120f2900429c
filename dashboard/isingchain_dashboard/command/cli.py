"""The `isingchain` command."""

import argparse
import os
import sys
from collections.abc import Sequence
from pathlib import Path

_INTERRUPTED = 130  # the exit status that shells give a command ended by Ctrl+C


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status.

    `arguments` are the words after the program's name, by default those of the command line.
    """
    # The matrices are small: threads in the linear algebra would only fight those of the server.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from isingchain import IsingError

    words = list(sys.argv[1:] if arguments is None else arguments)
    if _lacks_command(words):
        words.insert(0, "serve")
    options = _parser().parse_args(words)
    try:
        return int(options.run(options))
    except IsingError as error:
        print(f"isingchain: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED


def _lacks_command(words: Sequence[str]) -> bool:
    """Tell whether the words are only options of `serve`, which may go unnamed."""
    if not words:
        return True
    return words[0].startswith("-") and words[0] not in ("-h", "--help", "--version")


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
    _add_serving_arguments(serve)

    fit = commands.add_parser("fit", help="find the chain that describes a data file")
    fit.set_defaults(run=fit_command.run)
    fit_command.add_arguments(fit)

    site = commands.add_parser("site", help="write the dashboard as plain files for a web host")
    site.set_defaults(run=_site)
    site.add_argument("folder", type=Path, metavar="FOLDER", help="new, empty, or an earlier site")
    site.add_argument("--lessons", type=Path, metavar="DIR", help="add the lessons in a folder")
    return parser


def _add_serving_arguments(serve: argparse.ArgumentParser) -> None:
    serve.add_argument("--port", type=_port, help="default: the first free one from 5006")
    serve.add_argument("--no-browser", action="store_true", help="do not open a browser")
    serve.add_argument("--classroom", action="store_true", help="serve the local network")
    serve.add_argument("--lessons", type=Path, metavar="DIR", help="add the lessons in a folder")
    serve.add_argument(
        "--expect",
        default="",
        metavar="LESSON",
        help="build pages ahead for a class that will join by a link to this lesson",
    )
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


def _port(text: str) -> int:
    """Read the value of --port."""
    if not text.isdecimal() or not 1 <= int(text) <= 65535:
        raise argparse.ArgumentTypeError(f"{text} is not a port; give a number from 1 to 65535")
    return int(text)


def _serve(options: argparse.Namespace) -> int:
    """Run `isingchain serve`. Its imports wait until here, so that `fit` starts without Panel."""
    from isingchain import IsingError

    from ..pages.lessons.library import Library
    from ..serving.hosts import EVERYWHERE, LOOPBACK
    from ..serving.server import Site, serve

    library = Library(options.lessons)
    for problem in library.problems:
        print(f"isingchain: lesson left out: {problem}", file=sys.stderr)
    for problem in library.missing_pictures:
        print(f"isingchain: picture left out: {problem}", file=sys.stderr)
    if options.expect and options.expect not in library.lessons:
        names = ", ".join(library.lessons)
        raise IsingError(f"There is no lesson called “{options.expect}”; choose from {names}.")
    address = (options.address or "").strip("[]")
    if not address:
        address = EVERYWHERE if options.classroom else LOOPBACK
    processes = _processes(options)
    site = Site(library, address, options.classroom, options.origin, processes, options.expect)
    serve(site, options.port, browser=not options.no_browser)
    return 0


def _site(options: argparse.Namespace) -> int:
    """Run `isingchain site`."""
    from isingchain import IsingError

    from ..pages.lessons.library import Library
    from ..site.writing import write_site
    from .fit import printable

    def say(step: str) -> None:
        print(printable(f"{step}…"), flush=True)

    library = Library(options.lessons)
    if faults := [*library.problems, *library.missing_pictures]:
        raise IsingError("\n".join(["No site was written, since a lesson has faults:", *faults]))
    size = write_site(options.folder, library, say)
    print(
        f"The site is ready; a first visit loads {size / 1e6:.1f} MB. Copy the folder to any web "
        "host. To try it here, run this in it and open the address that it prints:\n"
        "  python -m http.server --bind 127.0.0.1"
    )
    return 0


def _processes(options: argparse.Namespace) -> int:
    """Choose the number of processes, and say so if it is not the one asked for."""
    if options.origin:
        if options.processes and options.processes > 1:
            print(
                "isingchain: with --origin one process runs, since a proxy would not serve the "
                "ports of others. For more, put several servers behind the proxy.",
                file=sys.stderr,
            )
        return 1
    if options.processes:
        return int(options.processes)
    has_several_cores = (os.cpu_count() or 1) > 1
    return 2 if options.classroom and has_several_cores else 1
