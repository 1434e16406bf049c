"""The real series in ../shared/data, which may not be redistributed."""

import json
from pathlib import Path

import pytest

from engine.tables import assemble_series, detect_columns, read_tables

_FOLDER = Path(__file__).parents[3] / "shared" / "data"


def shared_file(name):
    if not (_FOLDER / name).exists():
        pytest.skip("needs ../shared/data, whose licences keep it out of the repository")
    return _FOLDER / name


def shared_tables(*names):
    return read_tables([(name, shared_file(name).read_bytes()) for name in names])


def shared_series(*names):
    tables = shared_tables(*names)
    return assemble_series(tables, detect_columns(tables)).series


def real_stock(name):
    return shared_series(f"stocks/{name}.csv")


def stock_notes(name):
    """`sources` or `spict`, by stock."""
    return json.loads(shared_file(f"stocks/{name}.json").read_text(encoding="utf-8"))
