"""`bionomic reference`: MSY, MEY, open access and the discounted optimum."""

import argparse
from typing import Any

import bionomic
from app.commands.common import add_model_arguments, model_arguments, show
from engine.model.inputs import read_number


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("reference", help="MSY, MEY, open access and the optimal steady state")
    add_model_arguments(parser)
    parser.add_argument("--discount", default="0.05", metavar="D", help="discount rate a year (0.05)")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    show(bionomic.reference(**model_arguments(args), discount=read_number(args.discount, "--discount")), args)
