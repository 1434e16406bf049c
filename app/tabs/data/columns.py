"""The preview of each table, with a choice of what each column holds."""

from typing import Any

from dash import html

from app.components.controls import choice
from app.components.layout import fold, hint
from app.components.widgets import Node, widget
from app.language import _, ngettext
from app.page import View
from app.page.panel import Action
from engine.scenario.reading import expect
from engine.tables.examination import Examination, Preview
from engine.tables.selection import ADDED_CATCH, ALL_STOCKS, ROLES

_MOST_CHOICES = 100


def choices(view: View) -> dict[str, Any]:
    """The user's answers, as arguments of `examine`."""
    stock, decimal = (view.local.get(name) for name in ("stock", "decimal"))
    return {
        "roles": _roles(view.local.get("roles")),
        "stock": stock if isinstance(stock, str) else None,
        "decimal": {"point": ".", "comma": ","}.get(str(decimal)),
    }


def _roles(pairs: Any) -> dict[str, str]:
    pairs = pairs[-_MOST_CHOICES:] if isinstance(pairs, list) else []
    found = (pair for pair in pairs if isinstance(pair, list) and len(pair) == 2)
    return {str(label): role for label, role in found if role in (*ROLES, ADDED_CATCH, "")}


def _choose_role(view: View, pair: Any) -> None:
    roles = _roles(view.local.get("roles"))
    for label, role in _roles([expect(pair, list, "role")]).items():
        roles.pop(label, None)  # The order of the choices matters.
        roles[label] = role
    view.keep("roles", [list(each) for each in roles.items()])


def panel(found: Examination) -> Node:
    if not found.previews:
        return None
    stocks = [("", _("Choose a stock")), *((name, name) for name in sorted(found.stocks, key=str.casefold))]
    stocks.append((ALL_STOCKS, _("All, summed as one stock")))
    picker = (
        choice("local.data.stock", _("Stock to fit"), stocks, default="") if len(found.stocks) > 1 else None
    )
    several = len(found.previews) > 1
    return [picker, html.Div([_preview(each, several) for each in found.previews])]


def decimal_choice() -> Node:
    marks = [("", _("Detect")), ("point", _("Point: 1,234.5")), ("comma", _("Comma: 1.234,5"))]
    return choice("local.data.decimal", _("Decimal mark"), marks, default="", segmented=True)


def _preview(preview: Preview, named: bool) -> Node:
    roles = {
        "": _("Not used"),
        "year": _("Year"),
        "catch": _("Catch"),
        ADDED_CATCH: _("Add to catch"),
        "index": _("Index"),
        "effort": _("Effort"),
        "stock": _("Stock"),
        "part": _("Summed over"),
        "fleet": _("Fleet's effort"),
        "price": _("Price"),
        "cost": _("Cost"),
    }
    table = widget(
        "ColumnRoles",
        action="data-role",
        label=preview.name,
        roles=list(roles.items()),
        columns=[
            {"id": label, "heading": heading, "role": role, "label": _("What {column} holds", column=label)}
            for label, heading, role in zip(preview.labels, preview.headings, preview.roles, strict=True)
        ],
        rows=preview.rows,
    )
    count = ngettext("{count} row", "{count} rows", preview.row_count)
    if named and not any(preview.roles):
        return fold(preview.name, table, hint(count))
    return html.Div([table, hint(f"{preview.name}: {count}" if named else count)])


ACTIONS: dict[str, Action] = {"data-role": _choose_role}
