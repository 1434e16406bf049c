"""Learn: the list of lessons. The open one is shown by `panel`, beside whichever tab it uses."""

from dash import html

from app.components.controls import button
from app.components.layout import fold
from app.components.widgets import Node
from app.language import N_, _, language, model_text
from app.lessons import LESSONS, lesson_named
from app.page import Tab, View
from app.tabs.learn import teacher


def _lesson_card(order: int, id: str) -> Node:
    lesson = lesson_named(id)
    steps = [
        html.Li(
            button(model_text(step.title), action="lesson", value={"id": id, "step": place}, look="quiet")
        )
        for place, step in enumerate(lesson.steps, 1)
    ]
    start = button(
        _("Start lesson {number}", number=order), action="lesson", value={"id": id}, look="primary"
    )
    notes = html.A(_("Teacher's page"), href=f"teacher/{id}?lang={language()}", target="_blank")
    return html.Section(
        [
            html.H2([html.Span(str(order), className="lesson-number"), model_text(lesson.title)]),
            html.P(model_text(lesson.summary)),
            html.Div([start, notes], className="lesson-row"),
            fold(_("{count} steps", count=len(steps)), html.Ol(steps)),
        ],
        className="card lesson-card",
        id=f"lesson-{id}",
    )


def introduction() -> tuple[str, str]:
    """It takes the verdict's place, since the list is about no scenario."""
    return _("Choose a lesson."), _(
        "Each lesson sets up the dashboard, asks you to predict, lets you try, and checks your answer "
        "against the calculation. It takes about 15 minutes alone, or 45 in class."
    )


def _layout(view: View) -> Node:
    return html.Div(
        [_lesson_card(order, id) for order, id in enumerate(LESSONS, 1)], className="lesson-cards"
    )


TAB = Tab(
    id="learn",
    label=N_("Learn"),
    layout=_layout,
    key=lambda view: None,
    routes=teacher.add_route,
    needs_model=False,
)
