"""What lies behind a state-space fit's verdict: each check, and every estimate and prior."""

from dash import html

from app.components.controls import button
from app.components.layout import card, hint
from app.components.tables import cell, data_table
from app.components.widgets import Node, widget
from app.language import _, number
from app.wording.fitting import range_text
from app.wording.state_space import ESTIMATE_NAMES, findings
from bionomic.wording.state_space import PRIOR_NAMES
from engine.fishery.fitting import Interval, StateSpaceFit


def opener() -> Node:
    return button(_("See the checks"), edits={"local.data.checking": True})


def panel(checked: Node, plots: Node) -> Node:
    close = button(
        _("Close"), edits={"local.data.checking": None}, icon="close", look="quiet", hide_label=True
    )
    return [widget("Arriving", card(_("How the fit was checked"), checked, tools=close)), plots]


def listed(fit: StateSpaceFit) -> Node:
    items = [
        html.Li(
            [
                widget("Icon", name="check" if each.passed else "warning"),
                html.Div([html.Strong(f"{each.question} {each.answer}"), html.P(each.detail)]),
            ],
            className="passed" if each.passed else "doubted",
        )
        for each in findings(fit)
    ]
    return html.Ul(items, className="fit-checks")


def details(fit: StateSpaceFit) -> list[Node]:
    found, names = fit.estimates, fit.series.index_names

    def span(interval: Interval) -> object:
        return cell(range_text(interval, lambda value: number(float(f"{value:.3g}"))), numeric=True)

    rows = [
        [_(label), found.values[name], span(found.intervals[name])] for name, label in ESTIMATE_NAMES.items()
    ]
    for name, q, noise in zip(names, found.q, found.index_noise, strict=True):
        rows += [
            [_("Catchability of {index}, q", index=name), q, ""],
            [_("Error in {index}", index=name), noise, ""],
        ]
    rows.append([_("Negative log-likelihood"), fit.nll, ""])
    priors = [
        [
            cell(_(PRIOR_NAMES[each.name]), detail=_("As you stated") if each.stated else ""),
            span(Interval(each.low, each.high)),
        ]
        for each in fit.priors
    ]
    return [
        data_table(_("Estimates"), [_("Quantity"), _("Estimate"), _("95% range")], rows, digits=3),
        data_table(_("Priors"), [_("Assumed beforehand (prior)"), _("95% range")], priors),
        hint(_("Noise and errors are standard deviations of logarithms: 0.1 is about 10%.")),
    ]
