"""`bionomic advise`: the level of a lever that meets a goal."""

import argparse
from typing import Any

import bionomic
from app.commands.common import add_budget_argument, add_scenario_arguments, read_budget, show
from engine.model.inputs import read_number

_NUMBERS = {
    "rebuild_by": (
        "--rebuild-by",
        "N",
        "have the stock at or above BMSY after N years, or by that calendar year",
    ),
    "from_year": ("--from", "N", "for the other goals: the first year that counts (0)"),
    "chance": ("--chance", "P", "of rebuilding, or of no loss, from 0.01 to 0.99 (0.8)"),
    "max_risk": ("--max-risk", "P", "the yearly chance of a low stock that is accepted (0.05)"),
}


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("advise", help="the level of a lever that meets a goal")
    add_scenario_arguments(parser)
    parser.add_argument("--lever", help="quota, cap, tax, fee, season, rule or reserve")
    parser.add_argument(
        "--goal", help="rebuild, risk, catch, value, fleet or losses; by default the file's own"
    )
    for name, (flag, letter, help) in _NUMBERS.items():
        parser.add_argument(flag, dest=name, metavar=letter, help=help)
    parser.add_argument("--matrix", action="store_true", help="add the Kobe II strategy matrix")
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    numbers: dict[str, Any] = {
        name: read_number(text, flag)
        for name, (flag, *_) in _NUMBERS.items()
        if (text := getattr(args, name))
    }
    options = {"lever": args.lever, "goal": args.goal, "matrix": args.matrix, "budget": read_budget(args)}
    show(bionomic.advise(args.file, **options, **numbers), args)
