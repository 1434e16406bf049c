"""`bionomic branches`."""

import argparse
from collections.abc import Sequence
from dataclasses import asdict
from typing import Any

from app.commands.common import (
    add_budget_argument,
    add_model_arguments,
    by_state,
    load,
    print_json,
    print_table,
    read_axes,
    read_budget,
    warn_if_partial,
)
from app.commands.cycles import cycle_fields
from engine.continuation.results import Bifurcation, CycleDiagram
from engine.continuation.stops import partial_reasons
from engine.model import Model


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("branches", help="find the tipping points along one parameter")
    add_model_arguments(parser)
    parser.add_argument(
        "--vary", action="append", default=[], metavar="NAME=LOW:HIGH", help="the parameter and its range"
    )
    parser.add_argument("--cycles", action="store_true", help="follow the branches of cycles too")
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def bifurcation_fields(model: Model, point: Bifurcation) -> dict[str, Any]:
    fields = asdict(point) | {"state": by_state(model, point.state)}
    return {name: value for name, value in fields.items() if value is not None}


def print_bifurcations(model: Model, points: Sequence[Bifurcation]) -> None:
    if not points:
        print("No bifurcation point was found in this range.")
        return
    print_table(
        ["kind", *points[0].parameters, "type", "period", "on", *model.state_names],
        [
            [
                point.kind,
                *(f"{value:.10g}" for value in point.parameters.values()),
                point.subtype or point.criticality,
                point.period,
                ", ".join(point.branches) or None,
                *point.state,
            ]
            for point in points
        ],
    )


def _run(args: argparse.Namespace) -> None:
    model, parameters, preset = load(args)
    (axis,), budget = read_axes(args, model, preset, 1), read_budget(args)
    from engine.continuation.cycle_diagram import cycle_diagram
    from engine.continuation.diagram import equilibrium_diagram

    diagram = equilibrium_diagram(model, parameters, axis, budget=budget)
    cycles = (
        cycle_diagram(model, parameters, axis, budget=budget) if args.cycles else CycleDiagram(axis, (), ())
    )
    points = sorted(diagram.bifurcations + cycles.bifurcations, key=lambda point: point.parameters[axis.name])
    reasons = partial_reasons(diagram.partial_reasons + cycles.partial_reasons)
    if not args.json:
        print_bifurcations(model, [point for point in points if point.feasible])
        for branch in cycles.branches:
            ends = [
                f"{axis.name} = {branch.values[k]:.7g} (period {branch.cycles[k].period:.7g}, end: {stop})"
                for k, stop in zip((0, -1), branch.stops, strict=True)
            ]
            print(f"Cycles from {ends[0]} to {ends[1]}.")
        warn_if_partial(reasons)
        return
    print_json(
        {
            "parameters": parameters,
            "bifurcations": [bifurcation_fields(model, point) for point in points if point.feasible],
            "infeasible_bifurcations": [bifurcation_fields(model, p) for p in points if not p.feasible],
            "branches": [asdict(b) | {"states": by_state(model, b.states.T)} for b in diagram.branches],
            "cycle_branches": [
                {
                    "values": branch.values,
                    "cycles": [cycle_fields(model, cycle) for cycle in branch.cycles],
                    "endings": branch.endings,
                    "stops": branch.stops,
                }
                for branch in cycles.branches
            ],
            "partial": bool(reasons),
            "partial_reasons": reasons,
        }
    )
