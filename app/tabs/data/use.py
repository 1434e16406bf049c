"""“Use this fishery”: from a fit, a price and a cost to a scenario on the Manage tab."""

from dataclasses import replace
from typing import Any

from dash import html

from app.components.controls import button, choice, number_field
from app.components.layout import card, hint, note, toolbar
from app.components.widgets import Node, widget
from app.language import _, model_text
from app.language.numbers import typed_number
from app.page import View
from app.page.panel import Action
from app.scenario import Scenario, edited, from_model_text
from app.tabs.data.sources import is_example
from app.wording.fitting import FITTED_DESCRIPTIONS, earnings_text, origins_text
from app.wording.names import Names
from engine.catalog import FISHERIES, built_in
from engine.errors import InputError
from engine.fishery.fitting.transfer import FittedStock, growth_parameter, transfer
from engine.model import Model, write_model
from engine.scenario.reading import expect, expect_number
from engine.tables.headings import tonnes_in

_USUAL_MODEL = "gordon-schaefer"
_NUMBERS = ("price", "cost", "effort")


def _stock(view: View) -> FittedStock:
    held = expect(expect(view.local.get("drawn"), dict, "fit").get("stock"), dict, "fit")
    keys = ("r", "K", "q", "stock", "last_year", "last_catch", "last_stock")
    r, capacity, q, stock, year, catch, before = (expect_number(held.get(key), "fit") for key in keys)
    if min(r, capacity, q, stock, catch, before) < 1e-100:
        raise InputError("The scenario is damaged at “{key}”.", key="fit")
    # The scenario checks the factors as it takes them.
    return FittedStock(r, capacity, q, stock, int(year), catch, before, held.get("factors", ()))


def _models(view: View) -> dict[str, Model]:
    """Those that can take a fit, the user's own among them."""
    models = {id: built_in(id) for id in (_USUAL_MODEL, *FISHERIES)}
    own = view.scenario.model
    models |= (
        {"own": own} if view.scenario.text and own.description not in FITTED_DESCRIPTIONS.values() else {}
    )
    return {id: model for id, model in models.items() if growth_parameter(model)}


def _model(view: View) -> Model:
    models = _models(view)
    return models.get(str(view.local.get("model")), models[_USUAL_MODEL])


def _tonnes(view: View) -> float:
    """How many tonnes one unit of the catch is."""
    chosen = view.local.get("unit")
    return float(chosen) if chosen in (0.001, 1, 1000) else tonnes_in(str(view.local["drawn"].get("unit")))


def _amount(text: str, label: str) -> float:
    if (value := typed_number(text, label)) <= 0:
        raise InputError("{name} must be above {limit}.", name=label, limit=0)
    return value


def _numbers(view: View, stock: FittedStock) -> dict[str, float]:
    """Those that are filled in. A bad one is reported at its box."""
    found = {}
    for name, label in zip(_NUMBERS, (_("Price"), _("Cost of effort"), _("Effort")), strict=True):
        text = view.local.get(name)
        try:
            if isinstance(text, str):
                found[name] = _amount(text, label)
            elif name == "effort":
                found[name] = stock.effort
        except InputError as error:
            view.reject(f"local.data.{name}", error)
    return found


def form(view: View) -> Node:
    stock, model = _stock(view), _model(view)
    roles, names, given = model.fishery, Names(model), _numbers(view, stock)
    assert roles
    year = str(stock.last_year)

    def box(name: str, label: str, role: str, **more: Any) -> Node:
        return number_field(
            f"local.data.{name}", label, unit=names.unit(role), optional=True, compact=True, **more
        )

    units = [(1, _("tonnes")), (1000, _("thousands of tonnes")), (0.001, _("kilograms"))]
    models = [(id, model_text(each.name)) for id, each in _models(view).items()]
    fields = toolbar(
        box("price", _("Price"), roles.price),
        box("cost", _("Cost of effort"), roles.cost),
        box("effort", _("Effort in {year}", year=year), roles.effort, default=float(f"{stock.effort:.4g}")),
        choice("local.data.unit", _("The catches are in"), units, default=_tonnes(view)),
        choice("local.data.model", _("Model"), models, default=_USUAL_MODEL),
    )
    complete = len(given) == len(_NUMBERS)
    caveat = _("The fit is yearly and the scenario is continuous, so their MSY can differ by a few percent.")
    go = button(_("Open in Manage"), action="data-use", look="primary")
    close = button(_("Close"), edits={"local.data.using": None}, icon="close", look="quiet", hide_label=True)
    body = card(
        _("Use this fishery"),
        fields,
        hint(
            _("Effort is taken as catch ÷ index. If your index is not catch per day, type the days fished.")
        ),
        html.Div(_summary(view, stock, model, given) if complete else None),
        html.Div([go, hint(caveat)], className="use-foot"),
        tools=close,
    )
    return widget("Arriving", body)


def _summary(view: View, stock: FittedStock, model: Model, given: dict[str, float]) -> Node:
    try:
        moved = transfer(stock, model, unit=_tonnes(view), **given).model
    except InputError as error:
        view.reject("local.data.effort", error)
        return None
    revenue, cost = given["price"] * stock.last_catch * _tonnes(view), given["cost"] * given["effort"]
    currency = Names(model).unit(model.fishery.price if model.fishery else "").partition("/")[0]
    money, origins = earnings_text(stock.last_year, revenue, cost, currency), origins_text(moved)
    if revenue / 20 < cost < 5 * revenue:
        return [note(money), note(origins)]
    doubt = _("These are far apart: check the effort and the units.")
    return [note(f"{money} {doubt}", "warning"), note(origins)]


def _use(view: View, value: Any) -> Scenario | None:
    stock, model = _stock(view), _model(view)
    given = _numbers(view, stock)
    if len(given) < len(_NUMBERS):
        for name in {"price", "cost"} - given.keys():
            view.keep(name, view.local.get(name) or "")  # An empty box now says that it needs a value.
        return None
    moved = transfer(stock, model, unit=_tonnes(view), **given)
    title = _("{model}, simulated example") if is_example(view) else _("{model}, fitted to your data")
    description = FITTED_DESCRIPTIONS[view.local["drawn"].get("doubtful") is True]
    named = replace(
        moved.model, name=title.format(model=model_text(model.name)[:200]), description=description
    )
    fit = {"names": list(moved.uncertain), "factors": moved.factors}
    return edited(from_model_text(write_model(named), keeping=view.scenario), {"fit": fit, "tab": "manage"})


ACTIONS: dict[str, Action] = {"data-use": _use}
