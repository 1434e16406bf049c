"""The printable page for each lesson: aims, a plan for 45 minutes, and answers fresh from the engine."""

import time
from collections.abc import Mapping
from uuid import uuid4

from flask import Flask, Response, abort, request

from app.language import _, choose_language, language, model_text, percent, speaking
from app.lessons import LESSONS, lesson_named
from app.lessons.schema import Lesson
from app.report.document import Document
from app.serving import client_address, runtime
from app.serving.solvers import remainder
from app.tabs.learn.marking import SECONDS, Results, results_of
from engine.experiments import Experiment, Probe, Readings, measure

_PATIENCE = 20  # seconds for a whole page; after that it asks the browser to load it again
_RELOAD = 3


def add_route(server: Flask) -> None:
    server.add_url_rule("/teacher/<id>", "teacher", _answer)


def _answer(id: str) -> Response:
    if id not in LESSONS:
        abort(404)
    lesson, deadline, unfinished = lesson_named(id), time.monotonic() + _PATIENCE, list[str]()

    def in_the_pool(when: str, experiment: Experiment, probes: Mapping[str, Probe]) -> Readings | None:
        if remainder.is_awaited:
            unfinished.append(when)
        if unfinished:
            return None
        wait = max(0.0, deadline - time.monotonic())
        status = runtime().submit(
            measure,
            experiment,
            probes,
            client=uuid4().hex,
            address=client_address(),
            seconds=SECONDS,
            wait=wait,
        )
        if status.pending or status.state == "busy":
            unfinished.append(when)
        return status.result

    results = [results_of(id, place, in_the_pool) for place in range(1, len(lesson.steps) + 1)]
    with speaking(choose_language([request.args.get("lang"), *request.accept_languages.values()])):
        page = teachers_page(lesson, results, request.url_root, waiting=bool(unfinished))
    return Response(page, mimetype="text/html", headers={"Refresh": str(_RELOAD)} if unfinished else {})


def teachers_page(lesson: Lesson, results: list[Results], home: str, *, waiting: bool = False) -> bytes:
    order = LESSONS.index(lesson.id) + 1
    page = Document(model_text(lesson.title), _("Bionomic, lesson {number}: teacher's page", number=order))
    if waiting:
        page.paragraph(_("Some answers are still being calculated. This page reloads by itself."), "warning")
    page.paragraph(model_text(lesson.summary))
    page.heading(_("Aims"))
    for aim in lesson.aims:
        page.paragraph(f"• {model_text(aim)}")
    page.heading(_("Plan for {count} minutes", count=lesson.minutes))
    page.paragraph(
        _(
            "Open the first step, choose Present, and show the QR code. At each step, take a vote on the "
            "prediction before anyone moves a slider. Then let pairs try it, check, and discuss."
        )
    )
    page.table([_("Minutes"), _("Activity")], _plan(lesson))
    page.paragraph(_("The answers and their numbers were calculated from the model's equations."), "small")
    for place, found in enumerate(results, 1):
        _step(page, place, found)
        page.link(f"{home}?lesson={lesson.id}&step={place}&lang={language()}")
    return page.html()


def _plan(lesson: Lesson) -> list[list[str]]:
    parts = [
        (lesson.opening_minutes, model_text(lesson.opening)),
        *((step.minutes, _step_title(place, step.title)) for place, step in enumerate(lesson.steps, 1)),
        (lesson.closing_minutes, model_text(lesson.closing)),
    ]
    rows, clock = [], 0
    for minutes, activity in parts:
        rows.append([f"{clock}\u2060–\u2060{clock + minutes}", activity])
        clock += minutes
    return rows


def _step_title(place: int, title: str) -> str:
    return _("Step {number}: {title}", number=place, title=model_text(title))


def _step(page: Document, place: int, found: Results) -> None:
    step = found.step
    page.heading(_step_title(place, step.title))
    page.paragraph(found.plain(step.text))
    options = " / ".join(found.plain(choice.text) for choice in step.choices)
    page.fact(_("Predict"), f"{found.plain(step.question)} {f'({options})' if options else ''}")
    page.fact(_("Try it"), found.plain(step.task))
    if (answer := found.answer) is None:
        page.paragraph(_("The answer has not been calculated."), "warning")
    else:
        text = found.answer_text(answer)
        if step.estimate:
            text = _("{answer}, to within {share}", answer=text, share=percent(step.estimate.tolerance))
        page.fact(_("Answer"), f"{text}. {found.plain(step.explanation)}", "status")
    page.fact(_("For the teacher"), found.plain(step.teacher))
