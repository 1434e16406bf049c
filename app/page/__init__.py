"""How the page is answered: the browser sends its scenario and edits, and panels draw into a `View`."""

from app.page.panel import Panel, Tab
from app.page.view import View

__all__ = ["Panel", "Tab", "View"]
