"""The answer in words, above every tab."""

from collections.abc import Callable

from dash import html

from app.components.layout import note
from app.components.widgets import Node, widget
from app.page import Panel, View
from app.serving import runtime
from app.tabs.manage.safety import left_out_sentence, margin_sentence, policy_sentence
from app.wording.verdict import verdict
from engine.dynamics.regions import regime_at

# Each may add a sentence: the nearest safety margin, say.
FURTHER_SENTENCES: list[Callable[[View], str | None]] = [margin_sentence, left_out_sentence]
# Each may say what Explore, Tipping points and Map include of the policy, and what they leave out.
POLICY_NOTES: list[Callable[[View], str | None]] = [policy_sentence]


_ICONS = {
    "steady": "check",
    "swinging": "wave",
    "changed": "warning",
    "collapse": "fall",
    "unsure": "question",
}
_TABS_UNDER_POLICY = ("explore", "tipping", "map")


def _layout(view: View) -> Node:
    return html.Div(id="verdict-text", role="status")


def _draw(view: View) -> None:
    threshold, regime = view.scenario.threshold, None
    if view.jobs.at_rest():
        regime = runtime().compute(regime_at, view.model, view.parameters, threshold=threshold)
    words = verdict(view.portrait, regime, view.names, threshold)
    further = filter(None, (sentence(view) for sentence in FURTHER_SENTENCES))
    text = html.Div(
        [html.P(words.headline, className="headline"), html.P(" ".join((*words.details, *further)))]
    )
    view.put(
        "verdict-text",
        html.Div([widget("Icon", name=_ICONS[words.tone]), text], className=f"verdict {words.tone}"),
    )
    if view.scenario.tab in _TABS_UNDER_POLICY:
        view.put("policy-notes", [note(said) for each in POLICY_NOTES if (said := each(view))])


PANEL = Panel(layout=_layout, draw=_draw, key=lambda view: None)
