"""The `bionomic` command."""

import argparse
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import NoReturn

from engine import __version__
from engine.errors import InputError
from engine.folders import choose_kernel_folder
from engine.time_cap import time_caps

_MODULES = (
    "serve",
    "equilibria",
    "simulate",
    "cycles",
    "branches",
    "regions",
    "reference",
    "manage",
    "advise",
    "optimal",
    "fit",
)


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"bionomic: {message}. See `{self.prog} --help`.\n")


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="bionomic", description="The dynamics of fisheries. With no command, starts the dashboard."
    )
    parser.add_argument("--version", action="version", version=f"Bionomic {__version__}")
    subparsers = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name in _MODULES:
        import_module(f"app.commands.{name}").add_parser(subparsers)
    return parser


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"bionomic: {message}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> int:
    """Returns 0, or 2 after one message on standard error if the input is bad."""
    # The matrices are small, so the threads of a linear algebra library only get in each other's way.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    choose_kernel_folder()
    if isinstance(sys.stdout, io.TextIOWrapper):  # Windows redirects to a code page that lacks many signs
        sys.stdout.reconfigure(errors="backslashreplace")
    words = list(sys.argv[1:] if arguments is None else arguments) or ["serve"]
    args = _parser().parse_args(words)
    try:
        # The server does its symbolic work in jobs, which have caps of their own.
        with warnings.catch_warnings(), time_caps(words[0] != "serve"):
            warnings.showwarning = _show_warning
            args.run(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"bionomic: {error}", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader left, as `head` does. Python would complain again while closing the stream.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0


if __name__ == "__main__":
    sys.exit(main())
