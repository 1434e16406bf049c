"""The view of the reference points, with the yield diagram and the Kobe plot."""

from typing import Any

import numpy as np
from dash import html

from app.components.controls import button, choice
from app.components.layout import card
from app.components.plot import job_status, plot
from app.components.tables import cell, data_table
from app.components.widgets import Node
from app.figures.kobe import kobe_figure
from app.figures.style import Figure
from app.figures.yields import domain_figure, yield_figure
from app.language import _
from app.tabs.manage.desk import MAIN_JOB, REFERENCE_JOB, Desk
from app.wording import management as words
from app.wording.management import point_labels, quadrant_name
from app.wording.names import titled
from engine.fishery.projection import Projection, kobe_path
from engine.fishery.reference import ReferencePoint, References

_MARKS = {True: "●", False: "○", None: "◐"}


def reference_table(desk: Desk, references: References) -> tuple[list[Any], list[list[Any]]]:
    """Headings and rows of cells."""
    roles, names, points = desk.roles, desk.names, references.points.values()
    columns: dict[str, list[float | None]] = {desk.title("stock"): [point.stock for point in points]}
    for name in desk.case.model.state_names:
        if name not in (roles.stock, roles.effort):
            columns[names.title(name)] = [point.state[name] for point in points]
    for index, name in enumerate(roles.harvests):
        columns[titled(names.label(name), names.unit(name))] = [point.harvests[index] for point in points]
    landed = _("Yield") if roles.harvests else _("Catch")  # the stages' harvests, each at its own value
    for key, label in (("effort", _("Effort")), ("catch", landed), ("profit", _("Profit"))):
        if any(getattr(point, key) is not None for point in points):
            columns[titled(label, desk.unit(key))] = [getattr(point, key) for point in points]
    if any(point.tax is not None for point in points):
        columns[titled(_("Tax to get there"), names.unit(roles.price))] = [point.tax for point in points]
    labels = point_labels(references)
    rows = [
        [
            cell(labels[key], help=_(words.POINTS[key][1])),
            *(
                cell("–" if each[row] is None else words.rounded(each[row] or 0.0, 4), numeric=True)
                for each in columns.values()
            ),
            cell(words.stability_text(point), mark=_MARKS[point.stable]),
        ]
        for row, (key, point) in enumerate(references.points.items())
    ]
    help = _(
        "Whether the stock returns after a disturbance: with the fishing held constant, or under open "
        "access with the fleet free."
    )
    return [_("Point"), *columns, cell(_("Stability"), help=help)], rows


def yield_plot(desk: Desk, references: References) -> Figure | None:
    if references.domain:
        return domain_figure(references.domain, references.points.get("msy"), desk.names, desk.style)
    if references.curve is None:
        return None
    by_effort = desk.view.option("yield_across", "effort", ("effort", "stock")) == "effort"
    return yield_figure(references, point_labels(references), desk.names, desk.style, by_effort=by_effort)


def yield_title(desk: Desk) -> str:
    return (
        _("What can be harvested for ever")
        if desk.roles.harvests
        else _("Sustainable catch, revenue and cost")
    )


def kobe_plot(desk: Desk, msy: ReferencePoint, run: Projection) -> tuple[Figure, str]:
    """The figure, and where its path ends."""
    stock, fishing = kobe_path(run.yearly["stock"], run.yearly["catch"], msy.stock, msy.catch)
    known = np.flatnonzero(np.isfinite(fishing))
    ending = ""
    if len(known):
        last = int(known[-1])
        ending = _(
            "In year {year}: {quadrant}.",
            year=desk.names.year(last),
            quadrant=quadrant_name(stock[last], fishing[last]).lower(),
        )
    return kobe_figure(
        stock, fishing, range(desk.names.year_zero, desk.names.year_zero + len(stock)), desk.style
    ), ending


def _tax_buttons(references: References) -> Node:
    labels = point_labels(references)
    buttons = [
        button(labels[key], edits={"policy.tax.tax": point.tax})
        for key, point in references.points.items()
        if point.tax is not None
    ]
    return (
        html.Div([_("Try the tax that leads to:"), *buttons], className="manage-offers") if buttons else None
    )


def draw(desk: Desk) -> None:
    view, references = desk.view, desk.references
    # A lesson's students read the answer off the yield diagram: it comes first, and without the Kobe plot.
    taught = desk.scenario.sections.lesson is not None
    msy = references.points.get("msy") if references and not taught else None
    figure = yield_plot(desk, references) if references else None
    ways = [("effort", _("By effort")), ("stock", _("By stock"))]
    tools = choice(
        "options.yield_across", _("Across"), ways, default="effort", segmented=True, hide_label=True
    )
    help = _(
        "Each point is one year, under the policy. Green is a stock above, and fishing below, their MSY "
        "levels."
    )
    frames = [
        plot(
            "manage-yield",
            yield_title(desk),
            height=430 if desk.style.narrow else 340,
            jobs=[REFERENCE_JOB],
            tools=tools if desk.roles.effort and not desk.roles.harvests else None,
        ),
        plot("manage-kobe", _("Kobe plot"), height=340, jobs=[REFERENCE_JOB, MAIN_JOB], hint=help),
    ]
    view.put(
        "manage-plots",
        [frame for frame, wanted in zip(frames, (figure, msy), strict=True) if wanted or not references],
    )
    place = "manage-below" if taught else "manage-lead"
    if references is None:
        view.put(place, card(_("Reference points"), job_status(REFERENCE_JOB)))
        return
    notes = " ".join(words.reference_notes(references, desk.names))
    table = (
        data_table(_("Reference points"), *reference_table(desk, references)) if references.points else None
    )
    view.put(
        place,
        card(
            _("Reference points"), table, html.P(notes, className="manage-summary"), _tax_buttons(references)
        ),
    )
    if figure:
        view.plot("manage-yield", figure, summary=notes)
    if msy and (runs := desk.project([desk.case])):
        kobe, ending = kobe_plot(desk, msy, runs[0])
        view.plot("manage-kobe", kobe, summary=ending)
