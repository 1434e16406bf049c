"""The form: a box for each part of the model, with each mistake under its box."""

from collections.abc import Mapping

from dash import html

from app.components.controls import button, choice, text_field
from app.components.layout import fold, group, hint, toolbar
from app.components.widgets import Node
from app.language import _, listing, ngettext
from app.page import View
from app.tabs.model.editor import Editor
from app.tabs.model.mistakes import marked
from engine.model import limits
from engine.model.draft import MOST_ROWS
from engine.model.expressions import FUNCTIONS

_CODE = ("name", "equation")


def _path(section: str, row: int, key: str) -> str:
    return f"local.model.draft.{section}.{row}.{key}"


def form(view: View, editor: Editor) -> Node:
    faulty = {section for section, _row, _key in editor.checked.mistakes}
    for place, error in editor.checked.mistakes.items():
        view.reject(_path(*place), error)
    discrete = editor.draft["model"][0]["time"] == "discrete"
    states = {
        "name": _("Symbol"),
        "equation": _("Value at the next step") if discrete else _("Rate of change"),
        "label": _("Label"),
        "unit": _("Unit"),
        "start": _("Start"),
        "low": _("Axis from"),
        "high": _("Axis to"),
    }
    parameters = {
        "name": _("Symbol"),
        "value": _("Value"),
        "low": _("Slider from"),
        "high": _("Slider to"),
        "label": _("Label"),
        "unit": _("Unit"),
    }
    definitions = {"name": _("Symbol"), "equation": _("Stands for")}
    language = _("Use + − * / ^, brackets, and {functions}.", functions=", ".join(FUNCTIONS))
    seasonal = editor.draft["model"][0]["period"].strip() and not discrete
    seasons = _("With a period, the equations may use the time t, as in cos(2*pi*t).")
    return [
        _about(),
        html.H3(_("States: what changes over time")),
        _rows(editor, "states", states, _("Add a state"), _offer(editor)),
        hint(f"{language} {seasons}" if seasonal else language),
        html.H3(_("Parameters: what the sliders set")),
        _rows(editor, "parameters", parameters, _("Add a parameter")),
        _fold(
            _("Named expressions"),
            "definitions" in faulty,
            hint(_("Name a part that several equations share. Each may use the ones above it.")),
            _rows(editor, "definitions", definitions, _("Add an expression")),
        ),
        _fold(_("Fishery roles, for the Manage tab"), "fishery" in faulty, *_roles()),
    ]


def _fold(title: str, faulty: bool, *children: Node) -> Node:
    """A closed fold must not hide a mistake."""
    warning = html.P(_("There is a mistake in this part."), className="field-error") if faulty else None
    return html.Div([fold(title, *children), warning], className="model-fold")


def _about() -> Node:
    times = [("continuous", _("Continuous")), ("discrete", _("In steps"))]
    boxes = [
        text_field(_path("model", 0, "name"), _("Name"), placeholder=_("My model")),
        choice(_path("model", 0, "time"), _("Time"), times, default="continuous"),
        text_field(_path("model", 0, "horizon"), _("Time span")),
        text_field(_path("model", 0, "time_unit"), _("Time unit")),
        text_field(_path("model", 0, "period"), _("Period of seasons"), placeholder=_("None"), code=True),
    ]
    return html.Div(boxes, className="model-about")


def _rows(editor: Editor, section: str, labels: Mapping[str, str], add: str, offer: Node = None) -> Node:
    rows = editor.draft[section]
    more = button(
        add,
        action="model-add",
        value=[section, ""],
        icon="plus",
        look="quiet",
        disabled=len(rows) >= MOST_ROWS[section],
    )
    drawn = [_row(editor, section, n, labels) for n in range(len(rows))]
    return html.Div([html.Div(drawn), toolbar(offer, more)], className=f"model-rows model-{section}")


def _row(editor: Editor, section: str, n: int, labels: Mapping[str, str]) -> Node:
    row = editor.draft[section][n]
    name = row["name"].strip()[: limits.NAME_LENGTH] or _("row {number}", number=n + 1)
    example = {"equation": "r*x*(1 - x/K)"} if (section, n) == ("states", 0) else {}
    boxes = [
        text_field(_path(section, n, key), label, code=key in _CODE, placeholder=example.get(key, ""))
        for key, label in labels.items()
    ]
    remove = button(
        _("Remove {name}", name=name),
        action="model-remove",
        value=[section, n],
        icon="close",
        look="quiet",
        hide_label=True,
    )
    error = editor.checked.mistakes.get((section, n, "equation"))
    text = row.get("equation", "")
    place = marked(text, error.position) if error and error.position is not None and text.strip() else None
    return group(name, *boxes, remove, place, look="model-row")


def _offer(editor: Editor) -> Node:
    """Most unknown names are parameters that have yet to be declared."""
    names = editor.checked.unknown[:12]
    if not names:
        return None
    label = ngettext(
        "Add {names} as a parameter", "Add {names} as parameters", len(names), names=listing(names)
    )
    return button(label, action="model-add", value=["parameters", *names], icon="plus")


def _roles() -> list[Node]:
    state, parameter = _("a state"), _("a parameter")
    roles = {
        "stock": (_("Stock"), state),
        "effort": (_("Effort"), _("a state or a parameter")),
        "competitor": (_("Competitor or predator"), state),
        "catchability": (_("Catchability"), parameter),
        "price": (_("Price"), parameter),
        "cost": (_("Cost of effort"), parameter),
        "catch": (_("Catch"), _("a formula")),
        "capacity": (_("Unfished stock"), _("a formula")),
        "profit": (_("Profit"), _("price × catch − cost × effort")),
        "growth": (_("Growth rate"), parameter),
        "reserve": (_("Share closed to fishing"), parameter),
    }
    boxes = [
        text_field(_path("fishery", 0, key), label, placeholder=kind, code=True)
        for key, (label, kind) in roles.items()
    ]
    advice = _("Type the symbol that plays each role. Leave them all empty if this is not a fishery.")
    return [hint(advice), html.Div(boxes, className="model-roles")]
