"""`bionomic regions`."""

import argparse
import string
from dataclasses import asdict
from typing import Any

from app.commands.branches import bifurcation_fields, print_bifurcations
from app.commands.common import (
    add_budget_argument,
    add_model_arguments,
    load,
    print_json,
    print_table,
    read_axes,
    read_budget,
    warn_if_partial,
)
from engine.continuation.stops import budget_stop, partial_reasons
from engine.dynamics.results import Outcome, Regime, RegionMap
from engine.model import Model

_WORDS = {"steady": "steady", "fleet-leaves": "fleet leaves", "unbounded": "unbounded growth"}
_MARKS = string.ascii_letters + string.digits


def add_parser(subparsers: Any) -> None:
    parser = subparsers.add_parser("regions", help="map the long-run regime over two parameters")
    add_model_arguments(parser)
    parser.add_argument(
        "--vary", action="append", default=[], metavar="NAME=LOW:HIGH", help="an axis; give two of them"
    )
    parser.add_argument("--grid", type=int, default=65, metavar="N", help="cells a side (65)")
    add_budget_argument(parser)
    parser.set_defaults(run=_run)


def _outcome_label(model: Model, outcome: Outcome) -> str:
    roles = model.fishery
    implied = {"fleet-leaves": (roles.effort,), "collapse": (roles.stock, roles.effort)} if roles else {}
    absent = ", ".join(name for name in outcome.absent if name not in implied.get(outcome.kind, ()))
    if outcome.kind == "excluded":
        return f"{absent} excluded"
    return _WORDS.get(outcome.kind, outcome.kind) + (f" without {absent}" if absent else "")


def _label(model: Model, regime: Regime) -> str:
    outcomes = " or ".join(_outcome_label(model, outcome) for outcome in regime.outcomes)
    decided = [outcome for outcome in regime.outcomes if outcome.kind != "undetermined"]
    return f"{outcomes}, depending on the start" if len(decided) > 1 else outcomes


def _print_picture(found: RegionMap, labels: list[str]) -> None:
    marks, stride = [_MARKS[k % len(_MARKS)] for k in range(len(labels))], 1 + len(found.cells) // 80
    for axis, way in ((found.x, "Across"), (found.y, "Up")):
        print(f"{way}: {axis.name} from {axis.low:g} to {axis.high:g}")
    for row in found.cells[:: -2 * stride, ::stride]:
        print("".join(marks[cell] for cell in row))
    shares = [f"{(found.cells == k).mean():.1%}" for k in range(len(labels))]
    print()
    print_table(["mark", "share", "regime"], zip(marks, shares, labels, strict=True))
    print()


def _run(args: argparse.Namespace) -> None:
    model, parameters, preset = load(args)
    (x, y), budget = read_axes(args, model, preset, 2), read_budget(args)
    from engine.continuation.curves import curve_map
    from engine.dynamics.regions import region_map

    found = region_map(model, parameters, x, y, grid=args.grid, budget=budget)
    curves = curve_map(model, parameters, x, y, budget=budget)
    labels = [_label(model, regime) for regime in found.regimes]
    reasons = partial_reasons([*curves.partial_reasons, *([budget_stop(budget)] if found.partial else [])])
    if not args.json:
        _print_picture(found, labels)
        print_bifurcations(model, curves.bifurcations)
        warn_if_partial(reasons)
        return
    print_json(
        {
            "parameters": parameters,
            "axes": {x.name: found.x_values, y.name: found.y_values},
            "regimes": labels,
            "outcomes": [asdict(regime)["outcomes"] for regime in found.regimes],
            "cells": found.cells,
            "curves": [asdict(curve) for curve in curves.curves],
            "bifurcations": [bifurcation_fields(model, point) for point in curves.bifurcations],
            "partial": bool(reasons),
            "partial_reasons": reasons,
        }
    )
