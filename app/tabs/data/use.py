"""“Use this fishery”: from a fit, and perhaps a price and a cost, to a scenario on the Manage tab."""

import re
from dataclasses import replace
from typing import Any

from dash import html

from app.components.controls import button, choice, number_field, text_field
from app.components.layout import card, hint, note, toolbar
from app.components.widgets import Node, widget
from app.language import _, model_text
from app.language.numbers import typed_number
from app.page import View
from app.page.panel import Action
from app.scenario import Scenario, edited, from_model_text
from app.tabs.data import fleet
from app.tabs.data.sources import is_example
from app.wording.fitting import FITTED_DESCRIPTIONS, earnings_text, origins_text
from app.wording.names import Names
from engine.catalog import FISHERIES, built_in
from engine.errors import InputError
from engine.fishery.fitting.transfer import FittedStock, Transfer, break_even_cost, growth_parameter, transfer
from engine.fishery.roles import roles_of
from engine.model import Model, write_model
from engine.scenario.reading import expect, expect_number
from engine.scenario.settings import TERM_LENGTH
from engine.tables.headings import tonnes_in

_USUAL_MODEL = "gordon-schaefer"
_NUMBERS = ("price", "cost", "effort")
_TONNES = re.compile(r"|m?t|tons?|tonnes?|toneladas?|tm", re.IGNORECASE)


def _held(view: View) -> dict[str, Any]:
    return expect(view.local.get("drawn"), dict, "fit")


def _stock(view: View) -> FittedStock:
    held = expect(_held(view).get("stock"), dict, "fit")
    keys = ("r", "K", "q", "stock", "last_catch", "last_stock", "n")
    values = {key: expect_number(held.get(key), "fit") for key in keys}
    if min(values.values()) < 1e-100:
        raise InputError("The scenario is damaged at “{key}”.", key="fit")
    years = {key: int(expect_number(held.get(key), "fit")) for key in ("last_year", "year")}
    noise = None if held.get("noise") is None else expect_number(held["noise"], "fit")
    # The scenario checks the factors as it takes them.
    return FittedStock(**values | years, noise=noise, factors=held.get("factors", ()))  # type: ignore[arg-type]


def _models(view: View) -> dict[str, Model]:
    """Those that can take a fit, the user's own among them."""
    models = {id: built_in(id) for id in (_USUAL_MODEL, *FISHERIES)}
    own = view.scenario.model
    models |= (
        {"own": own} if view.scenario.text and own.description not in FITTED_DESCRIPTIONS.values() else {}
    )
    return {id: model for id, model in models.items() if growth_parameter(model)}


def _has_economics(view: View) -> bool:
    return any(view.local.get(name) for name in ("price", "cost")) or bool(fleet.following(view))


def _model(view: View) -> Model:
    usual = built_in(_USUAL_MODEL)
    chosen = _has_economics(view) and not fleet.following(view)
    return _models(view).get(str(view.local.get("model")), usual) if chosen else usual


def _own_unit(view: View) -> str:
    """The unit in the catch's heading, if it is none that converts to tonnes."""
    unit = str(_held(view).get("unit") or "")
    return "" if _TONNES.fullmatch(unit) or tonnes_in(unit) != 1 else unit


def _unit(view: View) -> float | str:
    """How many tonnes one unit of the catch is, or "own"."""
    chosen = view.local.get("unit")
    if chosen in (0.001, 1, 1000):
        return float(chosen)
    return "own" if _own_unit(view) else tonnes_in(str(_held(view).get("unit")))


def _tonnes(view: View) -> float:
    return 1.0 if isinstance(unit := _unit(view), str) else unit


def _typed(view: View, name: str, default: object = "") -> str:
    text = view.local.get(name, default)
    printable = "".join(each if each.isprintable() else " " for each in text) if isinstance(text, str) else ""
    return " ".join(printable.split())[:TERM_LENGTH].strip()


def _terms(view: View) -> dict[str, str]:
    """The user's own words for the stock and the units."""
    terms = {
        "stock": _typed(view, "name", _held(view).get("name")),
        "stock_unit": _own_unit(view) if _unit(view) == "own" else "",
    }
    if _has_economics(view):
        terms |= {name: _typed(view, name) for name in ("effort_unit", "currency")}
    return {name: text for name, text in terms.items() if text}


def _amount(text: str, label: str) -> float:
    if (value := typed_number(text, label)) <= 0:
        raise InputError("{name} must be above {limit}.", name=label, limit=0)
    return value


def _numbers(view: View, stock: FittedStock) -> dict[str, float] | None:
    """The arguments of `transfer`, or None while one is missing or bad. A bad one is reported at its box."""
    if not _has_economics(view):
        return {"effort": 100.0}
    found, following = _suggested(view, stock), fleet.following(view)
    for name, label in zip(_NUMBERS, (_("Price"), _("Cost of effort"), _("Effort")), strict=True):
        text = view.local.get(name)
        try:
            if isinstance(text, str) and not (following and name == "cost"):
                found[name] = _amount(text, label)
        except InputError as error:
            found.pop(name, None)
            view.reject(f"local.data.{name}", error)
    if following and len(found) == 2:
        cost = break_even_cost(stock, following.stock, unit=_tonnes(view), **found)
        return found | {"cost": cost, "fleet_rate": following.rate}
    return found if len(found) == len(_NUMBERS) else None


def _suggested(view: View, stock: FittedStock) -> dict[str, float]:
    following = fleet.following(view)
    price = {"price": following.price / _tonnes(view)} if following and following.price else {}
    return price | {"effort": (following and following.effort) or stock.effort}


def _moved(view: View, stock: FittedStock, given: dict[str, float]) -> Transfer:
    moved = transfer(stock, _model(view), unit=_tonnes(view), **given)
    if _has_economics(view):
        return moved
    # With no cost to give it a meaning, effort is best measured against the last year's.
    roles = roles_of(moved.model)
    units = {roles.effort: _("% of {year}", year=str(stock.last_year)), roles.catchability: ""}
    parameters = tuple(replace(each, unit=units.get(each.name, each.unit)) for each in moved.model.parameters)
    return replace(moved, model=replace(moved.model, parameters=parameters))


def form(view: View) -> Node:
    stock, model, terms = _stock(view), _model(view), _terms(view)
    roles, names, given = roles_of(model), Names(model), _numbers(view, stock)
    currency = terms.get("currency", names.unit(roles.price).partition("/")[0])
    caught = terms.get("stock_unit", names.unit(roles.price).partition("/")[2])
    spent = terms.get("effort_unit", names.unit(roles.cost).partition("/")[2])

    def box(name: str, label: str, unit: str, **more: Any) -> Node:
        return number_field(
            f"local.data.{name}", label, unit=unit.strip("/"), optional=True, compact=True, **more
        )

    units = [(1, _("tonnes")), (1000, _("thousands of tonnes")), (0.001, _("kilograms"))]
    following = fleet.following(view)
    offered = {name: float(f"{value:.4g}") for name, value in _suggested(view, stock).items()}
    own = [("own", unit)] if (unit := _own_unit(view)) else []
    fields = toolbar(
        text_field("local.data.name", _("Name of the stock"), default=terms.get("stock", "")),
        choice("local.data.unit", _("The catches are in"), [*own, *units], default=_unit(view)),
        box("price", _("Price"), f"{currency}/{caught}", default=offered.get("price")),
        None if following else box("cost", _("Cost of effort"), f"{currency}/{spent}"),
    )
    more = [
        hint(_("A price and a cost are needed only to ask about profit, or about a fleet that follows it."))
    ]
    if _has_economics(view):
        effort, unit = offered["effort"], terms.get("effort_unit", names.unit(roles.effort))
        models = [(id, model_text(each.name)) for id, each in _models(view).items()]
        more = [
            toolbar(
                box("effort", _("Effort in {year}", year=str(stock.last_year)), unit, default=effort),
                text_field(
                    "local.data.effort_unit", _("Unit of effort"), placeholder=names.unit(roles.effort)
                ),
                text_field("local.data.currency", _("Currency"), placeholder=currency),
                None if following else choice("local.data.model", _("Model"), models, default=_USUAL_MODEL),
            ),
            None
            if following and following.effort
            else hint(
                _(
                    "Effort is taken as catch ÷ index. If your index is not catch per day, "
                    "type the days fished."
                )
            ),
        ]
    caveat = (
        _("The fit is yearly and the scenario is continuous, so their MSY can differ by a few percent.")
        if stock.noise is None
        else _("Manage will start in {year}, with this fit's uncertainty and noise.", year=str(stock.year))
    )
    go = button(_("Open in Manage"), action="data-use", look="primary")
    close = button(_("Close"), edits={"local.data.using": None}, icon="close", look="quiet", hide_label=True)
    body = card(
        _("Use this fishery"),
        fields,
        fleet.switch(view),
        html.Div(more, className="use-more"),
        html.Div(_summary(view, stock, given, currency) if given and _has_economics(view) else None),
        html.Div([go, hint(caveat)], className="use-foot"),
        tools=close,
    )
    return widget("Arriving", body)


def _summary(view: View, stock: FittedStock, given: dict[str, float], currency: str) -> Node:
    try:
        moved = _moved(view, stock, given).model
    except InputError as error:
        view.reject("local.data.effort", error)
        return None
    revenue, cost = given["price"] * stock.last_catch * _tonnes(view), given["cost"] * given["effort"]
    money, origins = earnings_text(stock.last_year, revenue, cost, currency), origins_text(moved)
    if revenue / 20 < cost < 5 * revenue:
        return [note(money), note(origins)]
    doubt = _("These are far apart: check the effort and the units.")
    return [note(f"{money} {doubt}", "warning"), note(origins)]


def _use(view: View, value: Any) -> Scenario | None:
    stock = _stock(view)
    if (given := _numbers(view, stock)) is None:
        for name in ("price",) if fleet.following(view) else ("price", "cost"):
            view.keep(name, view.local.get(name) or "")  # An empty box now says that it needs a value.
        return None
    moved, terms = _moved(view, stock, given), _terms(view)
    name = model_text(moved.model.name)[:200] if _has_economics(view) else terms.get("stock", _("One stock"))
    title = _("{model}, simulated example") if is_example(view) else _("{model}, fitted to your data")
    yearly, doubtful = stock.noise is None, _held(view).get("doubtful") is True
    description = FITTED_DESCRIPTIONS[yearly, None if yearly and fleet.following(view) else doubtful]
    named = replace(moved.model, name=title.format(model=name), description=description)
    edits: dict[str, Any] = {
        "fit": {"names": list(moved.uncertain), "factors": moved.factors},
        "tab": "manage",
        "manage.first_year": stock.year,
        "manage.terms": terms,
    }
    if stock.noise is not None:
        edits["manage.risk.noise"] = min(float(f"{stock.noise:.3g}"), 1.0)
    return edited(from_model_text(write_model(named), keeping=view.scenario), edits)


ACTIONS: dict[str, Action] = {"data-use": _use}
