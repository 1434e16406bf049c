"""Small model files that were once answered wrongly."""

from pathlib import Path

from engine.model import read_model

FOLDER = Path(__file__).parent.parent / "cases" / "dynamics"


def case(name):
    return read_model((FOLDER / f"{name}.toml").read_text(encoding="utf-8"))
