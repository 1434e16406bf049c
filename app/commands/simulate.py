"""`bionomic simulate`."""

import argparse
from typing import Any

import bionomic
from app.commands.common import add_model_arguments, model_arguments, read_assignments, show
from engine.model.inputs import read_number


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("simulate", help="run a model through time")
    add_model_arguments(parser)
    parser.add_argument("--start", action="append", default=[], metavar="STATE=VALUE", help="set a start")
    parser.add_argument("--time", metavar="T", help="how long to run (the preset's or the model's horizon)")
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    start = read_assignments(args.start, "--start")
    time = None if args.time is None else read_number(args.time, "--time")
    show(bionomic.simulate(**model_arguments(args), start=start, time=time), args)
