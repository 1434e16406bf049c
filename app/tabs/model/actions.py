"""What the Model tab's buttons do."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Any

from app.components.files import sent_file
from app.language import _
from app.page import View
from app.page.panel import Action
from app.scenario import Scenario, edited, from_model_text, from_preset
from app.tabs.model.editor import agree, follow, load, open_editor, own_copy, with_values
from app.wording.model_files import import_notes
from engine.encoding import decode_text
from engine.errors import InputError
from engine.model import Model, limits, write_model
from engine.model.draft import BLANK, MOST_ROWS, SECTIONS
from engine.model.ode import write_ode
from engine.model.sources import read_any_model
from engine.scenario.reading import expect
from engine.tables.headings import words

_NEW_ROWS = {
    "states": {"start": "1", "low": "0", "high": "10"},
    "parameters": {"value": "1"},
    "definitions": {},
}


def _whole(view: View) -> Model:
    model = open_editor(view).model
    if model is None:
        raise InputError("The model is not complete yet. See what is marked.")
    return model if model.name else replace(model, name=_("My model"))


def _start(view: View, source: Any) -> None:
    if expect(source, str, "model"):
        load(view, BLANK if source == "blank" else own_copy(with_values(from_preset(source))))
        view.keep("followed", None)
        if source == "blank":
            view.keep("mode", "form")


def _discard(view: View, value: Any) -> None:
    follow(view, view.scenario)


def _switch(view: View, mode: Any) -> None:
    editor = open_editor(view)
    if editor.as_text:
        typed = view.local.get("text") not in ("", write_model(BLANK))
    else:
        typed = any(row["equation"].strip() for row in editor.draft["states"])
    if editor.model or typed:
        load(view, _whole(view))  # It refuses an unfinished model, which could not be carried over.
    view.keep("mode", "text" if mode == "text" else "form")
    if not editor.changed:
        agree(view, view.scenario)


def _open(view: View, file: Any) -> Scenario | None:
    """A whole model is put to use at once. A file with a fault opens as text."""
    name, content = sent_file(file, limits.FILE_BYTES)
    text = decode_text(content)[0].replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        raise InputError("{file} is not a model file or an .ode file.", file=name)
    open_editor(view)
    try:
        imported = read_any_model(text, name.rpartition(".")[0] or name)
    except InputError:
        view.keep("mode", "text")
        view.keep("text", text)
        return None
    scenario = edited(from_model_text(write_model(imported.model), keeping=view.scenario), {"tab": "model"})
    load(view, imported.model)
    view.keep("mode", "form")
    view.keep("notes", import_notes(imported))
    agree(view, scenario)
    return scenario


def _use(view: View, value: Any) -> Scenario:
    old = view.scenario
    if not open_editor(view).changed:
        return edited(old, {"tab": "explore"})
    model = _whole(view)
    # No preset, since one would overrule the values that were just typed.
    unset = dict.fromkeys(("preset", "parameters", "starts", "horizon", "axes"))
    scenario = edited(from_model_text(write_model(model), keeping=old), {**unset, "tab": "explore"})
    if old.model.state_names == model.state_names:
        with suppress(InputError):
            scenario = edited(scenario, {"fit": old.sections.to_json().get("fit")})
    agree(view, scenario)
    return scenario


def _download(view: View, kind: Any) -> None:
    model = _whole(view)
    stem = "-".join(re.findall("[a-z0-9]+", words(model.name)))[:60] or "model"
    if kind == "ode":
        view.download(f"{stem}.ode", write_ode(model), "text/plain")
    else:
        view.download(f"{stem}.toml", write_model(model), "application/toml")


def _add(view: View, value: Any) -> None:
    """`value` is a section, and the names of its new rows."""
    section, *names = expect(value, list, "row") or [None]
    draft = open_editor(view).draft
    if isinstance(section, str) and section in _NEW_ROWS:
        if len(draft[section]) + len(names) > MOST_ROWS[section]:
            raise InputError("A model may have at most {limit} of these.", limit=MOST_ROWS[section])
        empty = dict.fromkeys(SECTIONS[section], "") | _NEW_ROWS[section]
        draft[section] += [empty | {"name": str(name)} for name in names]
        view.keep("draft", draft)


def _remove(view: View, place: Any) -> None:
    draft = open_editor(view).draft
    kept = {
        section: [row for n, row in enumerate(rows) if [section, n] != place]
        for section, rows in draft.items()
    }
    view.keep("draft", kept)


ACTIONS: dict[str, Action] = {
    "model-start": _start,
    "model-mode": _switch,
    "model-open": _open,
    "model-use": _use,
    "model-discard": _discard,
    "model-download": _download,
    "model-add": _add,
    "model-remove": _remove,
}
