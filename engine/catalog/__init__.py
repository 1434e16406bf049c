"""The built-in models. Each is an ordinary model file in this folder."""

from functools import cache
from importlib.resources import files

from engine.errors import InputError
from engine.model import Model, read_model

FISHERIES = (
    "competition",
    "saturating",
    "saturating-scaled",
    "cobb-douglas",
    "cobb-douglas-scaled",
    "juvenile-adult",
    "gordon-schaefer",
    "gause",
    "marine-reserve",
    "two-fleets",
    "depensation",
    "predator",
)
NORMAL_FORMS = ("saddle-node", "transcritical", "pitchfork", "hopf")
CATALOG = FISHERIES + NORMAL_FORMS


@cache
def built_in(name: str) -> Model:
    if name not in CATALOG:
        raise InputError(
            "There is no model {name}. The built-in models are: {known}.",
            name=name[:80],
            known=", ".join(CATALOG),
        )
    return read_model(files(__name__).joinpath(f"{name}.toml").read_bytes())
