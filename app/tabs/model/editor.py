"""What is being edited. The browser holds it, under these names in `local.model`:

draft, base   the form's boxes, and the model file that supplies what the form does not show
decimal       the decimal mark under which the boxes are read
mode, text    whether the text box is shown instead, and what is in it
notes         what was left out of the file that was opened
followed      a digest of the scenario's model and of the editor, from when the two last agreed
"""

from dataclasses import dataclass, replace
from typing import Any

from app.language import _, model_text
from app.language.numbers import decimal_mark
from app.page import View
from app.page.digest import digest
from app.scenario import Scenario
from engine.errors import InputError
from engine.model import Model, read_model, write_model
from engine.model.draft import (
    BLANK,
    Checked,
    Draft,
    check_draft,
    draft_of,
    read_draft,
    with_other_mark,
    without_claims,
)
from engine.model.ode import Imported
from engine.model.sources import read_any_model


@dataclass(frozen=True)
class Editor:
    """`changed` says that the scenario does not hold this model. `error` and `imported` are of the text."""

    as_text: bool
    changed: bool
    draft: Draft
    checked: Checked
    imported: Imported | None = None
    error: InputError | None = None

    @property
    def model(self) -> Model | None:
        return self.imported.model if self.imported else self.checked.model


def open_editor(view: View) -> Editor:
    """It follows the scenario's model, but never at the price of what the user has typed."""
    _follow_language(view)
    followed = view.local.get("followed")
    of_scenario, of_editor = followed if isinstance(followed, list) and len(followed) == 2 else (None, None)
    untouched = "draft" not in view.local or of_editor == _editor_digest(view)
    if untouched and of_scenario != _scenario_digest(view.scenario):
        follow(view, view.scenario)
    draft = read_draft(view.local.get("draft"))
    if view.local.get("mode") != "text":
        return Editor(False, not untouched, draft, check_draft(draft, _base(view), decimal_mark()))
    editor = Editor(True, not untouched, draft, Checked())
    try:
        return replace(editor, imported=read_any_model(str(view.local.get("text")), _("XPPAUT model")))
    except InputError as error:
        return replace(editor, error=error)


def load(view: View, model: Model) -> None:
    """Put `model` in the form and in the text box."""
    text = write_model(model)
    view.keep("draft", draft_of(model, decimal_mark()))
    view.keep("decimal", decimal_mark())
    view.keep("base", "" if model is BLANK else text)
    view.keep("text", text)
    view.keep("notes", None)


def follow(view: View, scenario: Scenario) -> None:
    model = scenario.model
    if scenario.source or not scenario.preset:  # A user's presets must not overwrite their file's own values.
        model = with_values(scenario)
    load(view, own_copy(model) if scenario.source else model)
    agree(view, scenario)


def agree(view: View, scenario: Scenario) -> None:
    """Note that the editor, as it stands, holds the scenario's model."""
    view.keep("followed", [_scenario_digest(scenario), _editor_digest(view)])


def with_values(scenario: Scenario) -> Model:
    """The model with the scenario's values, first start and time span as its own."""
    model, values = scenario.model, scenario.parameters
    labels = scenario.preset.labels if scenario.preset else {}
    return replace(
        model,
        horizon=scenario.horizon,
        states=tuple(
            replace(each, start=scenario.starts[0][each.name], label=labels.get(each.name, each.label))
            for each in model.states
        ),
        parameters=tuple(
            each
            if each.value == values[each.name]
            else replace(each, value=values[each.name], origin="assumed")
            for each in model.parameters
        ),
    )


def own_copy(model: Model) -> Model:
    """A built-in model to edit: in the reader's language, and without what is said of the original."""

    def translated(part: Any) -> Any:
        return replace(part, label=model_text(part.label), unit=model_text(part.unit))

    return replace(
        without_claims(model),
        name=_("{model} (my version)", model=model_text(model.name)),
        time_unit=model_text(model.time_unit),
        states=tuple(map(translated, model.states)),
        parameters=tuple(map(translated, model.parameters)),
    )


def _follow_language(view: View) -> None:
    """1.234 in a box must not come to mean 1234 when the language changes."""
    if view.local.get("decimal", decimal_mark()) != decimal_mark():
        view.keep("draft", with_other_mark(read_draft(view.local.get("draft"))))
        view.keep("decimal", decimal_mark())


def _base(view: View) -> Model:
    text = view.local.get("base")
    return read_model(text) if isinstance(text, str) and text else BLANK


def _scenario_digest(scenario: Scenario) -> str:
    return digest(scenario.source, scenario.text, scenario.parameters, scenario.starts[0], scenario.horizon)


def _editor_digest(view: View) -> str:
    draft = read_draft(view.local.get("draft"))
    return digest(
        with_other_mark(draft) if view.local.get("decimal") == "," else draft, view.local.get("text")
    )
