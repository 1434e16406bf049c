"""Where the data come from: files, pasted text, or the simulated example."""

from typing import Any

from dash import html

from app.components.controls import button, text_field
from app.components.files import file_drop, sent_file
from app.components.layout import card, hint, kept_hint, note, toolbar
from app.components.tables import Table, data_table
from app.components.widgets import Node
from app.language import _
from app.page import View
from app.page.panel import Action
from engine.errors import InputError
from engine.fishery.fitting import example_series
from engine.scenario.reading import expect
from engine.tables.limits import MAX_BYTES, MAX_FILES

_ACCEPT = ".csv,.tsv,.txt,.dat,.xlsx,.xlsm,.xlsb,.xls,.ods,.inp,.a7inp,.htm,.html"
# All that depends on which data are loaded.
_ANSWERS = (
    "roles",
    "stock",
    "decimal",
    "start",
    "drawn",
    "using",
    "unit",
    "effort",
    "following",
    "growth",
    "depletion",
    "checking",
    "name",
)


def is_example(view: View) -> bool:
    return view.local.get("example") is True


def files(view: View) -> list[tuple[str, bytes]]:
    if is_example(view):
        return [(_("Simulated example"), _example().csv())]
    pasted = view.local.get("pasted")
    typed = [(_("Pasted table"), pasted.encode())] if isinstance(pasted, str) and pasted.strip() else []
    return [sent_file(each, MAX_BYTES) for each in _held(view)] + typed


def _held(view: View) -> list[Any]:
    held = view.local.get("files")
    return [each for each in held[:MAX_FILES] if isinstance(each, dict)] if isinstance(held, list) else []


def _example() -> Table:
    series = example_series()
    rows = zip(series.years.tolist(), series.catch.round(), series.indices[0].round(4), strict=False)
    return Table([_("Year"), _("Catch (t)"), _("CPUE (t/day)")], list(rows))


def panel(view: View) -> Node:
    """The paste box keeps its place among the children, so that it keeps the cursor when its text is read."""
    loaded, pasting = bool(files(view)), view.local.get("pasting") is True
    clear = button(_("Start again"), action="data-clear", icon="reset", look="quiet") if loaded else None
    box = text_field("local.data.pasted", _("Paste cells here, with their headings"), rows=4, code=True)
    return [
        html.Div([html.H2(_("Your data")), clear], className="card-head"),
        html.Div(_loaded(view) if loaded else _invitation(pasting), className="data-files"),
        box if pasting and not is_example(view) else None,
    ]


def _drop(label: str, hint: str = "") -> Node:
    return file_drop(label, action="data-files", accept=_ACCEPT, limit=MAX_BYTES, most=MAX_FILES, hint=hint)


def _invitation(pasting: bool) -> Node:
    paste = None if pasting else button(_("Paste instead"), edits={"local.data.pasting": True})
    return [
        _drop(_("Choose a file, or drop it here"), _("Excel, OpenDocument, CSV or text")),
        toolbar(paste, button(_("Try a simulated example"), action="data-example")),
        hint(_("The server keeps no copy of your data, and links hold only the estimates.")),
    ]


def _loaded(view: View) -> Node:
    if is_example(view):
        text = _("Simulated example: this is not a real fishery. Its true MSY is 1,350 t a year.")
        return [note(text), toolbar(_drop(_("Use your own file")), _download(_("Download it"), "example"))]
    names = [str(each.get("name")) for each in _held(view)]
    chips = [
        html.Span(
            [
                html.Span(name),
                button(
                    _("Remove {file}", file=name),
                    action="data-remove",
                    value=name,
                    icon="close",
                    look="quiet",
                    hide_label=True,
                ),
            ],
            className="chip",
        )
        for name in names
    ]
    kept = kept_hint(
        "data",
        _("Kept in this browser tab, not on the server, until you close it or start again."),
        _("This browser could not store your data, so a reload would lose them."),
    )
    return [toolbar(*chips, _drop(_("Add a file"))), kept]


def _download(label: str, which: str) -> Node:
    return button(label, action="data-download", value=which, icon="download", look="quiet")


def guide() -> Node:
    example = _example()
    rows = [[str(year), float(catch), round(float(index), 2)] for year, catch, index in example.rows[:3]]
    return card(
        _("What you need"),
        html.P(
            _(
                "One row a year, with the total catch and either the fishing effort or an index of "
                "abundance, such as catch per day (CPUE) or a survey. Fifteen years or more is best."
            )
        ),
        data_table(_("Simulated example"), example.headings, rows),
        hint(_("The index may have gaps. There may be several, and they may be in a second file.")),
        tools=_download(_("Download a template"), "template"),
    )


def _clear(view: View) -> None:
    for name in (*_ANSWERS, "files", "pasted", "pasting", "example"):
        view.keep(name, None)


def _forget(view: View, value: Any) -> None:
    """Prices and settings go too, so that nothing is left in the browser's storage."""
    for name in list(view.local):
        view.keep(name, None)


def _add(view: View, value: Any) -> None:
    """A file replaces the one of its name, and joins the others."""
    new = {sent_file(each, MAX_BYTES)[0]: each for each in expect(value, list, "files")}
    if is_example(view) or not files(view):
        _clear(view)
    joined = {str(each.get("name"))[:80]: each for each in _held(view)} | new
    if len(joined) > MAX_FILES:
        raise InputError("Give at most {limit} files at once.", limit=MAX_FILES)
    view.keep("files", list(joined.values()))


def _remove(view: View, name: Any) -> None:
    view.keep("files", [each for each in _held(view) if each.get("name") != name])
    for answer in _ANSWERS:
        view.keep(answer, None)


def _open_example(view: View, value: Any) -> None:
    _clear(view)
    view.keep("example", True)


def _send(view: View, which: Any) -> None:
    if which == "example":
        view.download("bionomic-simulated-example.csv", _example().csv(), "text/csv")
    else:
        headings = [_("Year"), _("Catch (t)"), _("Effort (days)"), _("Index")]
        template = Table(headings, [[year, None, None, None] for year in range(2000, 2026)])
        view.download("bionomic-template.csv", template.csv(), "text/csv")


ACTIONS: dict[str, Action] = {
    "data-files": _add,
    "data-remove": _remove,
    "data-clear": _forget,
    "data-example": _open_example,
    "data-download": _send,
}
