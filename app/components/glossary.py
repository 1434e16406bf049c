"""Technical terms, explained where they appear."""

from app.components.widgets import Node, widget
from app.wording.glossary import explanation


def tip(text: str, help: str) -> Node:
    """`text`, explained on hover, focus or touch."""
    return widget("Tip", text=text, help=help)


def term(text: str, key: str) -> Node:
    return tip(text, explanation(key))
