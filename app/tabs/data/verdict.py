"""Whether to trust the fit, and what it says if so."""

from dash import html

from app.components.controls import button
from app.components.glossary import tip
from app.components.layout import fold, hint
from app.components.tables import cell, data_table
from app.components.widgets import Node, widget
from app.language import _, error_text, number, percent
from app.tabs.data.columns import decimal_choice
from app.wording.fitting import (
    concern_text,
    note_text,
    range_text,
    roughly,
    start_text,
    status_text,
    trust_text,
)
from bionomic.wording.reading import is_warning
from engine.fishery.fitting import Fit
from engine.tables import Reading
from engine.tables.examination import Examination, Obstacle

_QUESTIONS = ("year", "catch", "index", "stock", "stock-column", "decimal")


def panel(found: Examination) -> Node:
    if found.obstacle:
        return _obstacle(found.obstacle)
    assert found.fit and found.reading
    fit, notes = found.fit, found.reading.notes
    # Beside a fatal concern, the lesser ones would only distract.
    doubts = [concern_text(concern) for concern in fit.concerns if fit.reliable or concern.fatal]
    doubts += [note_text(note) for note in notes if is_warning(note)]
    reasons = html.Ul([html.Li(text) for text in doubts]) if doubts else None
    remarks = hint(" ".join([start_text(fit), *(note_text(note) for note in notes if not is_warning(note))]))
    if not fit.reliable:
        advice = _(
            "More years, a better index, or years in which the stock both fell and recovered would help."
        )
        return _card("bad", trust_text(fit), reasons, html.P(advice), remarks)
    return _card(
        "warning" if fit.concerns else "good",
        trust_text(fit),
        reasons,
        _headline(fit, found.reading.catch_unit),
        html.P(status_text(fit)),
        button(_("Use this fishery"), edits={"local.data.using": True}, look="primary"),
        remarks,
        fold(_("All estimates and checks"), *_details(fit, found.reading)),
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


def _headline(fit: Fit, unit: str) -> Node:
    def figure(title: Node, value: str, after: str, span: str) -> Node:
        amount = html.Div([html.Strong(value), f" {after}"])
        return html.Div([html.Div(title), amount, html.Small(_("95% range: {span}", span=span))])

    found = fit.estimate
    msy = tip(_("Largest sustainable catch (MSY)"), _("The most that can be caught every year, for ever."))
    yearly = _("{unit} a year", unit=unit).strip()
    return html.Div(
        [
            figure(msy, roughly(found.msy), yearly, range_text(fit.intervals["msy"], roughly)),
            figure(
                _("Stock in {year}", year=str(fit.series.years[-1])),
                percent(found.depletion),
                _("of unfished"),
                range_text(fit.intervals["depletion"], percent),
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
