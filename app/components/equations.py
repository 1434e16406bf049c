"""A model's equations, typeset in the browser."""

from dash import dcc

from app.components.widgets import Node, widget
from app.language import _
from engine.model import Model
from engine.model.latex import equations_latex


def equations(model: Model) -> Node:
    """The typesetter is large, so it loads only once the equations scroll into view."""
    lines = r" \\[6pt] ".join(
        f"{left} &= {right}" for left, right in equations_latex(model, _("Period").lower())
    )
    typeset = dcc.Markdown(f"$$\n\\begin{{aligned}} {lines} \\end{{aligned}}\n$$", mathjax=True)
    written = "; ".join(f"{state.name}′ = {state.equation}" for state in model.states)
    written += f"; {_('Period')}: {model.period}" if model.period else ""
    return widget("Equations", typeset, label=f"{_('Equations')}: {written}")
