"""Mistakes in a model, shown at their place."""

import re

from dash import html

from app.components.widgets import Node

_AROUND = 28  # characters


def marked(text: str, position: int) -> Node:
    """The stretch of an expression around a mistake, with the word or sign at fault marked."""
    word = re.match(r"\w{1,40}|.?", text[position:], re.DOTALL)
    end = position + (word.end() if word else 0)
    before = ("…" if position > _AROUND else "") + text[max(0, position - _AROUND) : position]
    after = text[end : end + _AROUND] + ("…" if len(text) > end + _AROUND else "")
    return html.Code([before, html.Mark(text[position:end] or " "), after], className="mistake")
