"""`bionomic manage`: the verdict on a scenario file, and its brief."""

import argparse
from pathlib import Path
from typing import Any

import bionomic
from app.commands.common import add_budget_argument, add_scenario_arguments, read_budget, show
from bionomic import InputError
from bionomic.models import read_file


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("manage", help="the verdict, risk and safety margins of a scenario file")
    add_scenario_arguments(parser)
    parser.add_argument("--report", metavar="OUT.html", help="also write the brief")
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    found = bionomic.manage(args.file, budget=read_budget(args))
    if args.report:
        _write_report(args.file, Path(args.report), read_budget(args))
    show(found, args)


def _write_report(file: str, target: Path, seconds: float) -> None:
    from app.scenario.files import read_scenario_file
    from app.tabs.manage.report import report_of
    from engine.scenario.files import FILE_BYTES

    if target.exists() and target.samefile(file):
        raise InputError("The report would replace the scenario file. Give it another name.")
    content = report_of(read_scenario_file(file, read_file(file, FILE_BYTES)), seconds)
    try:
        target.write_bytes(content)
    except OSError as error:
        raise InputError(
            "Cannot write {file}: {cause}.", file=str(target), cause=str(error.strerror)
        ) from None
