"""`bionomic branches`."""

import argparse
from typing import Any

import bionomic
from app.commands.common import (
    add_budget_argument,
    add_model_arguments,
    model_arguments,
    read_axes,
    read_budget,
    show,
)


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("branches", help="find the tipping points along one parameter")
    add_model_arguments(parser)
    parser.add_argument(
        "--vary", action="append", default=[], metavar="NAME=LOW:HIGH", help="the parameter and its range"
    )
    parser.add_argument("--cycles", action="store_true", help="follow the branches of cycles too")
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    vary, budget = read_axes(args, 1), read_budget(args)
    show(bionomic.branches(**model_arguments(args), vary=vary, cycles=args.cycles, budget=budget), args)
