"""`bionomic fit`."""

import argparse
from typing import Any

import bionomic
from app.commands.common import add_budget_argument, read_budget, show
from bionomic.analyses.fit import ANSWERS, DEPLETIONS, METHODS, STARTS
from engine.errors import InputError


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("fit", help="fit a production model to catches and an index or effort")
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="text or a workbook; several are joined by year"
    )
    parser.add_argument(
        "--method",
        choices=METHODS,
        default="yearly",
        help="yearly (default): error in the index alone; state-space: noise in the stock and catches too",
    )
    parser.add_argument(
        "--initial",
        choices=(*STARTS, *DEPLETIONS),
        default="auto",
        help="the stock in the first year (auto: as the data suggest); the last three, for state-space, say "
        "how depleted it was",
    )
    more = parser.add_argument_group("with --method state-space")
    more.add_argument(
        "--shape", metavar="NAME", help="of the production curve: free (the default), schaefer or fox"
    )
    more.add_argument("--priors", metavar="NAME", help="default, or spict for exactly SPiCT's model")
    more.add_argument(
        "--growth", metavar="SPEED", help="of the species, if known: very-slow, slow, medium or fast"
    )
    more.add_argument(
        "--retro", type=int, metavar="N", help="how many last years to leave out in turn (default: 5)"
    )
    for option, what in (
        ("--year", "the year; one for each file"),
        ("--catch", "the catch; several are summed"),
        ("--index", "an abundance index; may be repeated"),
        ("--effort", "fishing effort"),
        ("--stock-column", "the stock's name"),
    ):
        parser.add_argument(option, action="append", metavar="COLUMN", help=f"the column with {what}")
    parser.add_argument("--price", metavar="COLUMN", help="the column with the price of a unit of catch")
    parser.add_argument("--cost", metavar="COLUMN", help="the column with the cost of a unit of effort")
    parser.add_argument("--stock", metavar="NAME", help="which stock, in a file with many; all sums them")
    parser.add_argument("--decimal", choices=(".", ","), metavar="MARK", help="the decimal mark: . or ,")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _run(args: argparse.Namespace) -> None:
    columns = {name: getattr(args, name) for names in ANSWERS.values() for name in names}
    options = {
        name: getattr(args, name)
        for name in ("method", "initial", "shape", "priors", "growth", "retro", "price", "cost")
    }
    try:
        found = bionomic.fit(args.files, budget=read_budget(args), **options, **columns)
    except InputError as error:
        if error.field not in ANSWERS or "option" not in error.values:
            raise
        option = " or ".join(f"--{name.replace('_', '-')}" for name in ANSWERS[error.field])
        raise InputError("{cause} Use {option}.", cause=error.values["cause"], option=option) from None
    show(found, args)
