"""Equations as LaTeX, laid out as their author wrote them. Only checked names and numbers get in."""

import re

from engine.model.expressions import parse
from engine.model.printing import Binding, Dialect, Printed, write_expression
from engine.model.schema import Model

_GREEK_NAMES = """alpha beta gamma delta epsilon zeta eta theta kappa lambda mu nu xi pi rho sigma tau phi chi
psi omega Gamma Delta Theta Lambda Sigma Phi Psi Omega"""
_GREEK = dict(zip(_GREEK_NAMES.split(), "αβγδεζηθκλμνξπρστφχψωΓΔΘΛΣΦΨΩ", strict=True))
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def _split(name: str) -> tuple[str, str]:
    stem = re.match("[A-Za-z]*", name)
    cut = stem.end() if stem else 0
    return name[:cut], name[cut:].strip("_")


def symbol_text(name: str) -> str:
    """A name as plain Unicode: alpha is α and f1 is f₁."""
    stem, index = _split(name)
    if index and not index.isdigit():
        return name
    return _GREEK.get(stem, stem) + index.translate(_SUBSCRIPTS)


def symbol_latex(name: str) -> str:
    stem, index = _split(name)
    text = rf"\{stem} " if stem in _GREEK else stem if len(stem) == 1 else rf"\mathrm{{{stem}}}"
    return text + (rf"_{{\mathrm{{{index.replace('_', ',')}}}}}" if index else "")


class _Latex(Dialect):
    brackets = (r"\left(", r"\right)")
    gap = " "
    negated = Binding.PRODUCT

    def name(self, name: str) -> Printed:
        return Printed(symbol_latex(name))

    def number(self, value: float) -> Printed:
        digits, _, exponent = f"{value:.12g}".partition("e")
        if exponent:
            return Printed(rf"{digits}\times 10^{{{int(exponent)}}}", Binding.PRODUCT)
        return Printed(digits)

    def product(self, left: Printed, right: Printed) -> Printed:
        text = self.within(right, Binding.PRODUCT)
        return self.factors(left, (r" \cdot " if text[0].isdigit() else r"\,") + text)

    def quotient(self, left: Printed, right: Printed) -> Printed:
        return Printed(rf"\frac{{{left.text}}}{{{right.text}}}", Binding.POWER)

    def power(self, base: Printed, exponent: Printed) -> Printed:
        return Printed(f"{{{self.within(base, Binding.ATOM)}}}^{{{exponent.text}}}", Binding.POWER)

    def call(self, function: str, *operands: Printed) -> Printed:
        inner = r",\, ".join(operand.text for operand in operands)
        if function == "sqrt":
            return Printed(rf"\sqrt{{{inner}}}", Binding.POWER)
        if function == "abs":
            return Printed(rf"\left|{inner}\right|")
        return Printed(rf"\operatorname{{{function}}}\left({inner}\right)", Binding.POWER)


def expression_latex(text: str) -> str:
    return write_expression(parse(text), _Latex())


def equations_latex(model: Model, period: str = "period") -> tuple[tuple[str, str], ...]:
    """The left and right side of each equation, followed by those of each definition, and any period."""
    sides = []
    for state in model.states:
        symbol, right = symbol_latex(state.name), expression_latex(state.equation)
        if model.discrete and state.held_at_zero:
            right = rf"\max\left(0,\, {right}\right)"
        sides.append((f"{{{symbol}}}_{{t+1}}" if model.discrete else rf"\frac{{d{symbol}}}{{dt}}", right))
    sides += [(symbol_latex(name), expression_latex(text)) for name, text in model.definitions]
    if model.period:
        sides.append((rf"\text{{{period}}}", expression_latex(model.period)))
    if model.calendar.closed:
        share = expression_latex(model.calendar.share)
        clock = symbol_latex(model.calendar.clock)
        cases = (
            rf"\begin{{cases}} 1 & {clock} \bmod 1 < {share} \\ 0 & {clock} \bmod 1 \ge {share} \end{{cases}}"
        )
        sides.append((symbol_latex(model.calendar.closed), cases))
    return tuple(sides)
