"""Whether to trust the fit, and what it says if so."""

from dash import html

from app.components.controls import button
from app.components.glossary import tip
from app.components.layout import fold, hint, toolbar
from app.components.tables import cell, data_table
from app.components.widgets import Node, widget
from app.language import _, error_text, number, percent
from app.tabs.data import checks
from app.tabs.data.columns import decimal_choice
from app.wording import state_space
from app.wording.fitting import (
    note_text,
    range_text,
    roughly,
    start_text,
    status_text,
    trust_text,
)
from bionomic.wording.reading import is_warning
from bionomic.wording.state_space import KINDS
from engine.fishery.fitting import Fit, StateSpaceFit
from engine.fishery.fitting.summary import Summary, summary_of
from engine.tables import Reading
from engine.tables.examination import Examination, Obstacle

_QUESTIONS = ("year", "catch", "index", "stock", "stock-column", "decimal")


def panel(found: Examination) -> Node:
    if found.obstacle:
        return _obstacle(found.obstacle)
    assert found.fit and found.reading
    fit, notes, summary = found.fit, found.reading.notes, summary_of(found.fit)
    # Beside a fatal concern, the lesser ones would only distract.
    concerns = [concern for concern in fit.concerns if fit.reliable or concern.fatal]
    if isinstance(fit, StateSpaceFit):
        trust, start = state_space.trust_text(fit), state_space.start_text(fit)
        # The others are a click away, with their checks. These the user can do something about.
        concerns = [each for each in concerns if each.fatal or KINDS[each.code] in ("priors", "start")]
    else:
        trust, start = trust_text(fit), start_text(fit)
    doubts = [
        *map(state_space.concern_text, concerns),
        *(note_text(note) for note in notes if is_warning(note)),
    ]
    reasons = html.Ul([html.Li(text) for text in doubts]) if doubts else None
    remarks = hint(" ".join([start, *(note_text(note) for note in notes if not is_warning(note))]))
    if summary is None:
        advice = _(
            "More years, a better index, or years in which the stock both fell and recovered would help."
        )
        return _card("bad", trust, reasons, html.P(advice), remarks)
    actions = [button(_("Use this fishery"), edits={"local.data.using": True}, look="primary")]
    if isinstance(fit, StateSpaceFit):
        actions.append(checks.opener())
        details = fold(_("All estimates and priors"), *checks.details(fit))
    else:
        details = fold(_("All estimates and checks"), *_details(fit, found.reading))
    return _card(
        "warning" if fit.concerns else "good",
        trust,
        reasons,
        _headline(summary, found.reading.catch_unit),
        html.P(status_text(summary)),
        toolbar(*actions),
        remarks,
        details,
    )


def _card(tone: str, title: str, *children: Node) -> Node:
    icon = widget("Icon", name={"good": "check", "ask": "question"}.get(tone, "warning"))
    head = html.H2([icon, title], className=f"trust trust-{tone}")
    return html.Section([html.Div(head, role="status"), *children], className="card fit-verdict")


def _obstacle(obstacle: Obstacle) -> Node:
    picker = _("The file holds many stocks. Choose the one to fit.") if obstacle.field == "stock" else ""
    text = html.P(picker or error_text(obstacle.error), role="alert")
    if obstacle.field in _QUESTIONS:
        return _card(
            "ask", _("One question first"), text, decimal_choice() if obstacle.field == "decimal" else None
        )
    return _card(
        "bad", _("These data cannot be used yet"), text, hint(_("Mend the file and choose it again."))
    )


def headline_figure(title: Node, value: str, after: str, span: str) -> Node:
    amount = html.Div([html.Strong(value), f" {after}"])
    return html.Div([html.Div(title), amount, html.Small(_("95% range: {span}", span=span))])


def _headline(found: Summary, unit: str) -> Node:
    msy = tip(_("Largest sustainable catch (MSY)"), _("The most that can be caught every year, for ever."))
    yearly = _("{unit} a year", unit=unit).strip()
    return html.Div(
        [
            headline_figure(msy, roughly(found.msy), yearly, range_text(found.msy_interval, roughly)),
            headline_figure(
                _("Stock in {year}", year=str(found.series.years[-1])),
                percent(found.depletion),
                _("of unfished"),
                range_text(found.depletion_interval, percent),
            ),
        ],
        className="fit-headline",
    )


def _details(fit: Fit, reading: Reading) -> list[Node]:
    found = fit.estimate

    def row(label: str, value: float, quantity: str = "") -> list[object]:
        span = range_text(fit.intervals[quantity], number) if quantity in fit.intervals else ""
        return [label, value, cell(span, numeric=True)]

    rows = [
        row(_("Growth rate, r"), found.r, "r"),
        row(_("Unfished stock, K"), found.K, "K"),
        row(_("First year's stock, B₀/K"), found.B0 / found.K, "start"),
        *(
            row(_("Catchability of {index}, q", index=name), q)
            for name, q in zip(reading.series.index_names, found.q, strict=True)
        ),
        row(_("Noise in the index, σ"), found.sigma),
        row(_("Negative log-likelihood"), found.nll),
        row(_("The same from the other start"), fit.other.nll),
    ]
    checks = _(
        "Checked: that the search converged, that no estimate ran to a bound, the width of the ranges, "
        "patterns in the residuals, and contrast in the data. The ranges come from the profile likelihood, "
        "and hold only if the Schaefer model is right."
    )
    return [data_table(_("Estimates"), [_("Quantity"), _("Estimate"), _("95% range")], rows), hint(checks)]
