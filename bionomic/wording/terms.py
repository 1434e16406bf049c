"""A model's units, and its years, in the user's own terms."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace

from bionomic.wording import Translate, english
from engine.fishery.policy import SETTINGS
from engine.fishery.transform import lever_parameters
from engine.model import Model
from engine.scenario.settings import Terms

CATCH, PROFIT = "#catch", "#profit"  # keys that no state or parameter can have


def units(model: Model, terms: Terms, translated: Callable[[str], str] = str) -> dict[str, str]:
    """Of each state and parameter, and of CATCH and PROFIT."""
    roles = model.fishery
    found = {state.name: translated(state.unit) for state in model.states}
    found |= {parameter.name: translated(parameter.unit) for parameter in model.parameters}
    if roles is None:
        return found
    found |= {CATCH: translated(roles.catch_unit), PROFIT: translated(roles.profit_unit)}
    if terms == Terms(terms.stock):
        return found
    old = (found[roles.stock], found.get(roles.effort, ""), found[PROFIT].partition("/")[0])
    new = (terms.stock_unit, terms.effort_unit, terms.currency)
    swaps = {was: now for was, now in zip(old, new, strict=True) if was and now}
    if terms.effort_unit and old[1].endswith("s"):
        swaps[old[1][:-1]] = terms.effort_unit  # as in "€/day"
    found = {name: re.sub(r"[^/·()]+", lambda m: swaps.get(m[0], m[0]), unit) for name, unit in found.items()}
    # A model without units gets those that follow from its roles.
    stock, effort, money = (now or was for was, now in zip(old, new, strict=True))
    yearly = translated("1/year").removeprefix("1") if counts_years(model) else ""
    implied = {
        roles.stock: stock,
        roles.effort: effort,
        roles.price: money and stock and f"{money}/{stock}",
        roles.cost: money and effort and f"{money}/{effort}",
        CATCH: stock and stock + yearly,
        PROFIT: money and money + yearly,
    }
    return {name: unit or implied.get(name, "") for name, unit in found.items()}


def setting_units(
    model: Model, parameters: Mapping[str, float], terms: Terms, translated: Callable[[str], str] = str
) -> dict[str, str]:
    """Of each lever's settings."""
    described = lever_parameters(model, parameters)
    settings = [
        replace(each, name=f"#{each.name}", unit=each.unit or described.get(each.name, each).unit)
        for lever in SETTINGS.values()
        for each in lever
    ]
    found = units(replace(model, parameters=(*model.parameters, *settings)), terms, translated)
    return {each.name[1:]: found[each.name] for each in settings}


def counts_years(model: Model) -> bool:
    return model.time_unit.lower().startswith(("year", "yr", "año"))


def when(time: float, model: Model, first_year: int | None, _: Translate = english) -> str:
    """The year in which a moment lies, as within a sentence."""
    if first_year is not None:
        return _("in {year}", year=str(first_year + int(time)))
    if counts_years(model):
        return _("in year {year}", year=str(int(time)))
    if time % 1:  # a time, unlike a year, is a point: 0.4 is not "at time 0"
        return _("before time {time}", time=str(int(time) + 1))
    return _("at time {time}", time=str(int(time)))
