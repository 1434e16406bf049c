"""A number in an .ode file."""

import re

from engine.errors import InputError
from engine.model.expressions import NUMBER
from engine.model.inputs import check_finite

SIGNED = rf"[-+]?{NUMBER}"


def read_number(text: str, name: str) -> float:
    """XPPAUT stops where the number does, and so reads 1/4 as 1. That is refused."""
    number = text.rstrip(";")
    if len(number) > 60 or not re.fullmatch(SIGNED, number):
        raise InputError(
            "{name} must be a number such as 0.05 or 5e-2, not “{text}”.", name=name[:40], text=text[:40]
        )
    return check_finite(float(number), name[:40])
