"""`bionomic equilibria`."""

import argparse
from typing import Any

import bionomic
from app.commands.common import add_budget_argument, add_model_arguments, model_arguments, read_budget, show


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("equilibria", help="list every equilibrium and its stability")
    add_model_arguments(parser)
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    show(bionomic.equilibria(**model_arguments(args), budget=read_budget(args)), args)
