"""`bionomic regions`."""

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
    parser = subparsers.add_parser("regions", help="map the long-run regime over two parameters")
    add_model_arguments(parser)
    parser.add_argument(
        "--vary", action="append", default=[], metavar="NAME=LOW:HIGH", help="an axis; give two of them"
    )
    parser.add_argument("--grid", type=int, default=65, metavar="N", help="cells a side (65)")
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    vary, budget = read_axes(args, 2), read_budget(args)
    show(bionomic.regions(**model_arguments(args), vary=vary, grid=args.grid, budget=budget), args)
