"""`bionomic optimal`: the path of effort with the greatest present value."""

import argparse
from typing import Any

import bionomic
from app.commands.common import (
    add_budget_argument,
    add_model_arguments,
    model_arguments,
    read_assignments,
    read_budget,
    show,
)
from engine.model.inputs import read_number

_NUMBERS = {
    "--max-effort": ("E", "the largest effort allowed (from the model's range)"),
    "--min-effort": ("E", "the least effort allowed (0)"),
    "--floor": ("B", "the least stock allowed, in its own unit (none)"),
    "--discount": ("D", "discount rate a year (0.05)"),
}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("optimal", help="the path of effort with the greatest present value")
    add_model_arguments(parser)
    parser.add_argument("--start", action="append", default=[], metavar="STATE=VALUE", help="set a start")
    for flag, (symbol, meaning) in _NUMBERS.items():
        parser.add_argument(flag, metavar=symbol, help=meaning)
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    arguments = model_arguments(args)
    for flag in _NUMBERS:
        name = flag[2:].replace("-", "_")
        if getattr(args, name) is not None:
            arguments[name] = read_number(getattr(args, name), flag)
    start = read_assignments(args.start, "--start")
    show(bionomic.optimal(**arguments, start=start, budget=read_budget(args)), args)
