"""What the commands share: their flags as arguments of the Python API, and printing its results."""

import argparse
import json
from collections.abc import Iterable
from typing import Any

from bionomic import CATALOG, Axis, InputError
from bionomic.results import Result
from engine.model.inputs import read_number


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"a model file, or one of: {', '.join(CATALOG)}")
    parser.add_argument("--preset", metavar="NAME", help="take the parameters of one of the model's presets")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="set a parameter")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_scenario_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a scenario file, as saved from the Manage tab")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_budget_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--budget", default="300", metavar="SECONDS", help="stop then, with a result marked partial (300)"
    )


def read_budget(args: argparse.Namespace) -> float:
    seconds = read_number(args.budget, "--budget")
    if seconds <= 0:
        raise InputError("{name} must be above {limit}.", name="--budget", limit=0)
    return seconds


def model_arguments(args: argparse.Namespace) -> dict[str, Any]:
    return {"model": args.model, "parameters": read_assignments(args.set, "--set"), "preset": args.preset}


def read_assignments(texts: Iterable[str], option: str) -> dict[str, float]:
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError("{option} takes NAME=VALUE, not “{text}”.", option=option, text=text[:40])
        values[name.strip()] = read_number(value, name.strip())
    return values


def read_axes(args: argparse.Namespace, count: int) -> list[str | Axis]:
    """From --vary NAME=LOW:HIGH[:log] or --vary NAME."""
    if len(args.vary) not in (0, count):
        raise InputError("This command takes {count} of --vary NAME=LOW:HIGH.", count=count)
    return [_read_axis(text) for text in args.vary]


def _read_axis(text: str) -> str | Axis:
    name, equals, span = (part.strip() for part in text.partition("="))
    if not equals:
        return name
    parts = span.split(":")
    if len(parts) < 2 or parts[2:] not in ([], ["log"]):
        raise InputError("--vary takes NAME=LOW:HIGH, not “{text}”.", text=text[:40])
    return Axis(name, read_number(parts[0], name), read_number(parts[1], name), len(parts) == 3)


def show(result: Result, args: argparse.Namespace) -> None:
    print(json.dumps(result.to_dict(), allow_nan=False) if args.json else result)
