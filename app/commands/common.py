"""What the commands share: reading a model and its settings, and printing."""

import argparse
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from engine.budget import Budget
from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.model import Axis, Model, limits
from engine.model.inputs import (
    check_axis,
    default_axis,
    parameter_named,
    parameter_values,
    preset_named,
    read_number,
)
from engine.model.schema import Preset
from engine.model.sources import read_any_model


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=f"a model file, or one of: {', '.join(CATALOG)}")
    parser.add_argument("--preset", metavar="NAME", help="take the parameters of one of the model's presets")
    parser.add_argument("--set", action="append", default=[], metavar="NAME=VALUE", help="set a parameter")
    parser.add_argument("--json", action="store_true", help="print JSON instead of a table")


def add_budget_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--budget", default="300", metavar="SECONDS", help="stop then, with a result marked partial (300)"
    )


def read_budget(args: argparse.Namespace) -> Budget:
    seconds = read_number(args.budget, "--budget")
    if seconds <= 0:
        raise InputError("{name} must be above {limit}.", name="--budget", limit=0)
    return Budget(seconds)


def load(args: argparse.Namespace) -> tuple[Model, dict[str, float], Preset | None]:
    """The model, every parameter's checked value, and the preset if one was named."""
    model = _open_model(args.model)
    preset = None if args.preset is None else preset_named(model, args.preset)
    changes = {**(preset.values if preset else {}), **read_assignments(args.set, "--set")}
    return model, parameter_values(model, changes), preset


def _open_model(name: str) -> Model:
    if name in CATALOG:
        return built_in(name)
    try:
        with Path(name).open("rb") as file:
            content = file.read(limits.FILE_BYTES + 1)
    except (OSError, ValueError) as error:
        if isinstance(error, FileNotFoundError) and not set(name) & set("./\\"):
            return built_in(name)
        cause = getattr(error, "strerror", None) or str(error)
        raise InputError("Cannot read {file}: {cause}.", file=name, cause=cause) from None
    return read_any_model(content, Path(name).stem).model


def read_assignments(texts: Iterable[str], option: str) -> dict[str, float]:
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals or not name.strip():
            raise InputError("{option} takes NAME=VALUE, not “{text}”.", option=option, text=text[:40])
        values[name.strip()] = read_number(value, name.strip())
    return values


def read_axes(args: argparse.Namespace, model: Model, preset: Preset | None, count: int) -> list[Axis]:
    """From --vary NAME=LOW:HIGH[:log] or --vary NAME; without any, the preset's or the model's own."""
    axes = [_read_axis(model, text) for text in args.vary]
    if not axes:
        axes = [axis for axis in (preset.axes if preset else ()) if axis.name in model.parameter_names]
        axes += [default_axis(model, name) for name in model.sweep if name not in {a.name for a in axes}]
        axes = axes[:count]
    if len(axes) != count:
        raise InputError("This command takes {count} of --vary NAME=LOW:HIGH.", count=count)
    return [check_axis(model, axis) for axis in axes]


def _read_axis(model: Model, text: str) -> Axis:
    name, equals, span = text.partition("=")
    name = parameter_named(model, name.strip()).name
    if not equals:
        return default_axis(model, name)
    parts = span.split(":")
    if len(parts) < 2 or parts[2:] not in ([], ["log"]):
        raise InputError("--vary takes NAME=LOW:HIGH, not “{text}”.", text=text[:40])
    return Axis(name, read_number(parts[0], name), read_number(parts[1], name), len(parts) == 3)


def by_state(model: Model, values: Iterable[float]) -> dict[str, float]:
    return dict(zip(model.state_names, values, strict=True))


def _plain(value: Any) -> Any:
    if isinstance(value, np.ndarray | np.generic):
        return _plain(value.tolist())
    if isinstance(value, Mapping):
        return {key: _plain(entry) for key, entry in value.items()}
    if isinstance(value, list | tuple):
        return [_plain(entry) for entry in value]
    if isinstance(value, complex):
        return _plain([value.real, value.imag])
    return None if isinstance(value, float) and not math.isfinite(value) else value


def print_json(document: Mapping[str, Any]) -> None:
    """A complex number becomes [re, im], and a number that is not finite becomes null."""
    print(json.dumps(_plain(document), allow_nan=False))


def cell_text(value: object, digits: int = 7) -> str:
    if value is None:
        return "-"
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, complex):
        return f"{value.real:.{digits}g}" + (f"{value.imag:+.{digits}g}i" if value.imag else "")
    if isinstance(value, float):
        return f"{value:.{digits}g}"
    # A model file's text must not steer the terminal.
    return "".join(letter if letter.isprintable() else " " for letter in str(value))


def print_table(headings: Sequence[str], rows: Iterable[Sequence[object]]) -> None:
    lines = [[cell_text(value) for value in row] for row in (headings, *rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        print("  ".join(text.ljust(width) for text, width in zip(line, widths, strict=True)).rstrip())


def warn_if_partial(reasons: Sequence[str]) -> None:
    if reasons:
        from app.wording.stops import partial_warning

        print(f"\nPartial result. {partial_warning(reasons)}")
        if "out-of-time" in reasons:
            print("--budget SECONDS allows more time.")
