"""`bionomic cycles`."""

import argparse
from typing import Any

from app.commands.common import (
    add_budget_argument,
    add_model_arguments,
    by_state,
    load,
    print_json,
    print_table,
    read_budget,
    warn_if_partial,
)
from engine.dynamics.results import Cycle
from engine.model import Model


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("cycles", help="list the cycles, stable or not")
    add_model_arguments(parser)
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def cycle_fields(model: Model, cycle: Cycle) -> dict[str, Any]:
    trivial = () if model.discrete else (1 + 0j,)
    return {
        "period": cycle.period,
        "stable": cycle.stable,
        "multipliers": sorted((*trivial, *cycle.multipliers), key=abs, reverse=True),
        "largest_nontrivial_multiplier": abs(cycle.multipliers[0]),
        "min": by_state(model, cycle.minimum),
        "max": by_state(model, cycle.maximum),
        "log10_min": by_state(model, cycle.log10_min),
        "period_error": cycle.error,
    }


def _run(args: argparse.Namespace) -> None:
    model, parameters, _ = load(args)
    from engine.continuation.cycle_search import find_cycles

    found = find_cycles(model, parameters, budget=read_budget(args))
    if args.json:
        cycles = [cycle_fields(model, cycle) for cycle in found.cycles]
        print_json(
            {
                "parameters": parameters,
                "cycles": cycles,
                "partial": found.partial,
                "partial_reasons": found.partial_reasons,
            }
        )
        return
    if found.cycles:
        print_table(
            ["period", "stable", "largest multiplier", *model.state_names],
            [
                [
                    cycle.period,
                    "undecided" if cycle.stable is None else cycle.stable,
                    abs(cycle.multipliers[0]),
                    *(
                        f"{low:.5g} to {high:.5g}"
                        for low, high in zip(cycle.minimum, cycle.maximum, strict=True)
                    ),
                ]
                for cycle in found.cycles
            ],
        )
    else:
        print("No cycle was found.")
    warn_if_partial(found.partial_reasons)
