"""The open step of a lesson: predict, try, check."""

from collections.abc import Mapping
from typing import Any

from dash import html

from app.components.controls import button, choice, number_field, toggle
from app.components.glossary import term
from app.components.layout import hint, note
from app.components.plot import job_status
from app.components.widgets import Node, widget
from app.language import _, model_text, percent
from app.lessons import LESSONS, lesson_named
from app.page import Panel, View
from app.scenario import Scenario, edited
from app.scenario.lesson import read_open_step
from app.tabs.learn.marking import SECONDS, TERM, Results, results_of, scene_of
from app.wording.names import titled
from engine.errors import InputError
from engine.experiments import Experiment, Probe, Readings, measure
from engine.model.inputs import default_axis
from engine.model.latex import symbol_text

_JOBS = {"before": "lesson-before", "after": "lesson-after"}


def _place(view: View) -> tuple[str, int] | None:
    held = view.scenario.sections.lesson
    return (held.id, held.step) if held else None


def _results(view: View, place: tuple[str, int]) -> Results:
    def in_the_pool(when: str, experiment: Experiment, probes: Mapping[str, Probe]) -> Readings | None:
        label = _("Working out the answer")
        return view.job(_JOBS[when], measure, experiment, probes, label=label, seconds=SECONDS, wait=0.5)

    return results_of(*place, in_the_pool)


def _go(label: str, id: str, place: int, **look: Any) -> Node:
    return button(label, action="lesson", value={"id": id, "step": place}, **look)


def _layout(view: View) -> Node:
    if (open_step := _place(view)) is None:
        return None
    id, place = open_step
    lesson = lesson_named(id)
    where = _(
        "Lesson {lesson}, step {step} of {count}",
        lesson=LESSONS.index(id) + 1,
        step=place,
        count=len(lesson.steps),
    )
    quiet = {"look": "quiet", "hide_label": True}
    tools = [
        _go(_("Previous step"), id, place - 1, icon="back", disabled=place == 1, **quiet),
        _go(
            _("Skip to the next step"),
            id,
            place + 1,
            icon="chevron",
            disabled=place == len(lesson.steps),
            **quiet,
        ),
        button(_("Leave the lesson"), edits={"lesson": None}, icon="close", look="quiet", hide_label=True),
    ]
    foot = [
        toggle("display.parameters", _("All parameters")),
        _go(_("Restart the step"), id, place, look="quiet"),
        widget("StepLink", label=_("Link to this step"), lesson=id, step=place),
    ]
    body = [
        widget("Arrival", html.H2(model_text(lesson.step(place).title))),
        *(html.Div(id=f"lesson-{part}") for part in ("text", "predict", "result", "try")),
        job_status(*_JOBS.values()),
        html.Div(foot, className="lesson-foot"),
    ]
    return widget(
        "LessonFrame",
        [html.Div(tools, className="lesson-tools"), html.Div(body, className="lesson-body")],
        where=where,
        title=model_text(lesson.title),
    )


def _prose(results: Results, text: str) -> Node:
    first, *rest = TERM.split(results.filled(text))
    pieces = [first]
    for words, key, after in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
        pieces += [term(words, key), after]
    return html.P(pieces)


def _prediction(results: Results, checked: bool) -> Node:
    step, question = results.step, results.plain(results.step.question)
    asked = [html.H3(_("Predict")), html.P(question, className="lesson-question")]
    if checked:
        return asked
    if step.estimate:
        field = number_field(
            "lesson.answer", _("Your estimate"), unit=model_text(step.estimate.unit), optional=True
        )
        return [*asked, field, hint(_("Type a guess and press Enter."))]
    options = [(index, results.plain(each.text)) for index, each in enumerate(step.choices)]
    return [*asked, choice("lesson.answer", question, options, segmented=True, hide_label=True)]


def _control(view: View, scene: Scenario, path: str) -> Node:
    names, model = view.names, view.model
    if path == "horizon":
        return number_field(path, _("Time span"), unit=names.time_unit)
    if path.startswith("starts."):
        _starts, index, state = path.split(".")
        label = _("{state}, start {number}", state=names.label(state), number=int(index) + 1)
        return (
            number_field(path, titled(label, names.unit(state)))
            if int(index) < len(view.scenario.starts)
            else None
        )
    name = next((name for name in model.parameter_names if view.scenario.path_of(name) == path), None)
    if name is None:  # a lever that has been switched off
        return None
    studied = scene.axes["tipping"]
    slider = studied if studied.name == name else default_axis(model, name)
    return number_field(
        path,
        names.label(name),
        symbol=symbol_text(name),
        unit=names.unit(name),
        help=names.help(name),
        slider=slider,
    )


def _controls(view: View, results: Results) -> list[Node]:
    if view.scenario.source != results.step.model:
        return [note(_("The dashboard now shows another model. Restart the step to bring its own back."))]
    return [_control(view, results.scene, path) for path in results.step.controls]


def _trial(view: View, results: Results) -> Node:
    check = button(_("Check my answer"), action="lesson-check", look="primary")
    # Where the answer is a number, setting up the experiment would give it away.
    show = None if results.step.estimate else button(_("Show me"), action="lesson-show")
    row = html.Div([check, show], className="lesson-row")
    task = _prose(results, results.step.task)
    return widget("Arrival", [html.H3(_("Try it")), task, *_controls(view, results), row], focus=False)


def _judgement(results: Results, given: float) -> Node:
    if (answer := results.answer) is None:
        return note(
            _("The calculation does not bear this step out, so your answer cannot be checked."), "warning"
        )
    right, estimate = results.is_right(given), results.step.estimate
    said, found = results.answer_text(given), results.answer_text(answer)
    if not right:
        words = _("You said: {said}. The calculation gives: {found}.", said=said, found=found)
    elif estimate:
        words = _(
            "{said} is within {share} of {found}.", said=said, share=percent(estimate.tolerance), found=found
        )
    else:
        words = f"{found}."
    verdict = html.P([html.Strong(_("Right.") if right else _("Not quite.")), f" {words}"])
    mark = [widget("Icon", name="check" if right else "question"), verdict]
    return [
        html.Div(mark, className=f"lesson-mark {'right' if right else 'wrong'}"),
        _prose(results, results.step.explanation),
    ]


def _onward(id: str, place: int) -> Node:
    if place < len(lesson_named(id).steps):
        return _go(_("Next step"), id, place + 1, look="primary")
    return button(_("Finish the lesson"), edits={"lesson": None, "tab": "learn"}, look="primary")


def _draw(view: View) -> None:
    if (held := view.scenario.sections.lesson) is None:
        return
    place, checked = (held.id, held.step), held.checked
    results = _results(view, place)
    view.put("lesson-text", _prose(results, results.step.text))
    view.put("lesson-predict", _prediction(results, checked))
    if checked and held.answer is not None and results.complete:
        onward = html.Div(_onward(*place), className="lesson-row")
        view.put("lesson-result", widget("Arrival", [html.Div(_judgement(results, held.answer)), onward]))
    if checked and results.step.controls:
        view.put("lesson-try", [html.H3(_("Keep exploring")), *_controls(view, results)])
    elif held.answer is not None and not checked:
        view.put("lesson-try", _trial(view, results))


def open_step(view: View, value: Any) -> Scenario:
    place = read_open_step(value)
    return scene_of(place.id, place.step, keeping=view.scenario)


def _show(view: View, value: Any) -> Scenario | None:
    """Set up the step's experiment, so that the plots show what its words describe."""
    if (place := _place(view)) is None:
        return None
    changed = _results(view, place).changed
    kept = {key: view.scenario.sections.to_json().get(key) for key in ("lesson", "pins")}
    return changed and edited(changed, kept)


def _check(view: View, value: Any) -> Scenario:
    held = view.scenario.sections.lesson
    if held is None or held.answer is None:
        raise InputError("Make a prediction first.")
    return edited(_show(view, value) or view.scenario, {"lesson.checked": True})


PANEL = Panel(
    layout=_layout,
    draw=_draw,
    key=_place,
    actions={"lesson": open_step, "lesson-show": _show, "lesson-check": _check},
    needs_model=False,
)
