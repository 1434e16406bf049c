"""Sensible first settings for a lever that has just been switched on."""

from collections.abc import Mapping

import numpy as np

from engine.fishery.reference import References
from engine.fishery.roles import roles_of, typical_catch
from engine.fishery.transform import lever_parameters
from engine.model.evaluation import stock_capacity
from engine.model.schema import Model

TYPICAL_CREEP = 0.03


def best_stage(references: References | None) -> int:
    msy = references.points.get("msy") if references else None
    return int(np.argmax(msy.harvests)) if msy and msy.harvests else 0


def suggest(
    model: Model,
    parameters: Mapping[str, float],
    start: Mapping[str, float],
    references: References | None,
    kind: str,
) -> dict[str, float]:
    """The lever's entry in a policy table: aimed at MEY or MSY where they are known, in round numbers."""
    described = lever_parameters(model, parameters)
    usual = {key: parameter.value for key, parameter in described.items()}
    points = {name: p for name, p in (references.points if references else {}).items() if p.fished}
    msy, target = points.get("msy"), points.get("mey") or points.get("msy")
    capacity = float(stock_capacity(model, parameters))
    unfished = (references and references.unfished) or capacity
    catch = max(msy.harvests, default=msy.catch) if msy else typical_catch(model, parameters)
    quota, stock = 0.8 * catch, start[roles_of(model).stock]
    if msy and stock < msy.stock:
        # A depleted stock cannot yet supply what a recovered one could.
        curve = references.curve if references else None
        now = float(np.interp(stock, curve.stock, curve.catch)) if curve else catch * stock / msy.stock
        quota = 0.8 * now if now > 0 else quota
    rent = target.profit / target.effort if target and target.profit and target.effort else 0.0
    settings: dict[str, dict[str, float]] = {
        "tax": {"tax": target.tax if target and target.tax and target.tax > 0 else usual["tax"] / 2},
        "fee": {"fee": rent if 0 < rent < 2 * usual["fee"] else usual["fee"] / 2},
        "cap": {"cap": (target and target.effort) or usual["cap"]},
        "quota": {"quota": quota, "taken": 1},
        "season": {"closed": 0.25},
        "rule": {
            "rule_rate": 0.9 * catch / (msy.stock if msy else unfished / 2),
            "rule_trigger": 0.4 * unfished,
            "rule_limit": 0.2 * unfished,
            "rule_change": 0.15,
            "rule_waived": stock < 0.4 * unfished,  # or a depleted stock's tiny first limit would crawl up
        },
        "reserve": {"reserve": float(np.clip(0.3, *described["reserve"].range or (0, 1)))},
        "creep": {"creep": TYPICAL_CREEP},
        "seasons": {"price_swing": 0.2, "cost_swing": 0.1},
        "demand": {"price_drop": 0.2, "landings": catch},
        "loss": {"loss": 0.5, "from": 10},
        "productivity": {"growth_fall": 0.2, "fall_years": 0},
        "bad_years": {"bad_fall": 0.5, "bad_length": 3, "bad_every": 10, "persistence": 0.5, "from": 5},
        "price": {"price_change": 0.25},
        "cost": {"cost_change": 0.25},
        "scarcity": {"price_rise": 0.25, "usual_stock": min(max(stock / (capacity or 1), 0.05), 1)},
        "overrun": {"overrun": 0.2},
        "delay": {"lag": 2},
    }
    return {key: float(f"{value:.3g}") for key, value in settings[kind].items()}
