"""Numbers as a reader of the current language expects them."""

import math
from functools import cache

from babel.numbers import get_decimal_symbol

from app.language.catalogues import language
from engine.model.inputs import read_number
from engine.numerals import Mark, write_number

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_decimal_symbol = cache(get_decimal_symbol)
_SPACE = "\u00a0"


def decimal_mark() -> Mark:
    return "," if _decimal_symbol(language()) == "," else "."


def separators() -> tuple[str, str]:
    """The decimal mark, and the mark between thousands. Beside a decimal comma that is a space."""
    decimal = decimal_mark()
    return decimal, "," if decimal == "." else _SPACE


def _localized(text: str) -> str:
    decimal, thousands = separators()
    return text.translate({ord("."): decimal, ord(","): thousands, ord("-"): "−"})


def _scientific(mantissa: str, exponent: int) -> str:
    power = f"10{str(exponent).translate(_RAISED)}"
    mantissa = mantissa.rstrip("0").rstrip(".") if "." in mantissa else mantissa
    return power if mantissa == "1" else f"{_localized(mantissa)}×{power}"


def number(value: float, digits: int = 3) -> str:
    """To `digits` significant figures, but never rounding within the whole part: 0.0512, 8,154, 5×10⁻⁴."""
    if not math.isfinite(value):
        return "–" if math.isnan(value) else _localized("-∞" if value < 0 else "∞")
    if value == 0:
        return "0"
    mantissa, _, power = f"{value:.{digits - 1}e}".partition("e")
    exponent = int(power)
    if not -3 <= exponent < 9:
        return _scientific(mantissa, exponent)
    text = f"{value:,.{max(0, digits - 1 - exponent)}f}"
    return _localized(text.rstrip("0").rstrip(".") if "." in text else text)


def power_of_ten(log10: float, digits: int = 2) -> str:
    """A number given by its logarithm, which may lie far below the smallest float."""
    if not math.isfinite(log10) or abs(log10) < 300:
        return number(10.0**log10, digits)
    return _scientific("1", round(log10))


def percent(share: float, digits: int = 2) -> str:
    return number(100 * share, digits) + ("%" if language() == "en" else f"{_SPACE}%")


def exact(value: float) -> str:
    """Every digit, in a form that can be typed back."""
    return write_number(value, decimal_mark())


def typed_number(text: str, name: str) -> float:
    return read_number(text, name, decimal_mark())
