"""Model: edit the equations in a form or as text, and exchange them as files."""

from dash import html

from app.components.controls import button, choice, text_field
from app.components.equations import equations
from app.components.files import file_drop
from app.components.layout import banner, card, hint, kept_hint, note, toolbar
from app.components.plot import job_status
from app.components.widgets import Node
from app.language import N_, _, model_text
from app.page import Tab, View
from app.tabs.model.actions import ACTIONS
from app.tabs.model.editor import Editor, open_editor
from app.tabs.model.form import form
from app.wording.model_files import file_error_text, import_notes
from engine.catalog import CATALOG, built_in
from engine.model import limits
from engine.model.compiled import is_compiled, prepare


def _layout(view: View) -> Node:
    starts = [("", _("Start from…")), ("blank", _("A blank model"))]
    built = [(id, model_text(built_in(id).name), _("Built-in models")) for id in CATALOG]
    tools = toolbar(
        choice(
            "local.model.start", _("Start from"), [*starts, *built], hide_label=True, action="model-start"
        ),
        file_drop(_("Open a file"), action="model-open", accept=".toml,.ode,.txt", limit=limits.FILE_BYTES),
        choice(
            "local.model.mode",
            _("Edit as"),
            [("form", _("Form")), ("text", _("Text"))],
            default="form",
            segmented=True,
            hide_label=True,
            action="model-mode",
        ),
    )
    editor = card(_("Your model"), html.Div(id="model-editor"), tools=tools)
    preview = card(
        _("Equations"), html.Div(id="model-equations"), job_status("draft"), html.Div(id="model-status")
    )
    return html.Div([editor, preview], className="model-tab")


def _draw(view: View) -> None:
    editor = open_editor(view)
    view.put("model-editor", _text_box(view, editor) if editor.as_text else form(view, editor))
    shown = editor.model or editor.checked.sketch
    view.put("model-equations", equations(shown) if shown else None)
    view.put("model-status", _status(view, editor))
    if editor.changed:  # the verdict on the model in use would pass for one on the draft
        still = _(
            "The sliders and the other tabs still show “{model}”.", model=model_text(view.scenario.model.name)
        )
        view.put("verdict-text", banner("sliders", _("Your draft is not in use yet."), still))
    if editor.model and editor.changed and not is_compiled(editor.model):
        # Only the algebra finds some mistakes. And the first plot is then ready sooner.
        view.job("draft", prepare, editor.model, label=_("Checking the equations"), later=True)


def _text_box(view: View, editor: Editor) -> Node:
    if editor.error:
        view.errors["local.model.text"] = file_error_text(editor.error)
    label = _("A model file, or an XPPAUT .ode file")
    return html.Div(text_field("local.model.text", label, rows=22, code=True), className="model-text")


def _kept() -> Node:
    return kept_hint(
        "model",
        _("Your draft stays in this browser tab until you close it, even if you reload."),
        _("This browser could not store your draft, so a reload would lose it."),
    )


def _status(view: View, editor: Editor) -> Node:
    model = editor.model
    notes = import_notes(editor.imported) if editor.imported else view.local.get("notes")
    notes = notes[:4] if isinstance(notes, list) else []
    if model is None:
        state = _("Complete what is marked to use this model.")
    else:
        state = _("Not in use yet.") if editor.changed else _("Every tab is working on this model.")
    downloads = [
        button(label, action="model-download", value=kind, icon="download", look="quiet", disabled=not model)
        for kind, label in (("toml", _("Model file")), ("ode", _("XPPAUT (.ode)")))
    ]
    return [
        html.Div([note(str(text), "warning") for text in notes], className="notes"),
        toolbar(
            button(_("Use this model"), action="model-use", look="primary"),
            button(_("Discard the draft"), action="model-discard", look="quiet") if editor.changed else None,
            html.Span(state, role="status", className="hint"),
        ),
        _kept() if editor.changed else None,
        toolbar(*downloads),
        hint(_("Once it is in use, the Share link carries the whole model.")),
    ]


TAB = Tab(
    id="model",
    label=N_("Model"),
    layout=_layout,
    draw=_draw,
    key=lambda view: None,
    actions=ACTIONS,
    needs_model=False,
)
