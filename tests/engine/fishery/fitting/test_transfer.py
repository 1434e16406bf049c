from dataclasses import replace

import numpy as np
import pytest

from engine.catalog import CATALOG, built_in
from engine.errors import InputError
from engine.fishery.fitting import Assumptions, example_series, fit_schaefer, fit_state_space
from engine.fishery.fitting.transfer import fitted_stock, growth_parameter, transfer
from engine.model.evaluation import evaluate


@pytest.fixture(scope="module")
def fit():
    return fit_schaefer(example_series())


def values(moved):
    return {parameter.name: parameter.value for parameter in moved.model.parameters}


def fitted(moved):
    return [parameter.name for parameter in moved.model.parameters if parameter.origin == "fitted"]


def test_only_single_logistic_stocks_can_take_a_fit():
    takers = {name: growth for name in CATALOG if (growth := growth_parameter(built_in(name)))}
    assert takers == {"gordon-schaefer": "r", "saturating": "r", "cobb-douglas": "r"}


def test_estimates_arrive_at_full_precision(fit):
    stock, found = fitted_stock(fit), fit.estimate
    moved = transfer(stock, built_in("gordon-schaefer"), price=3000, cost=600, effort=stock.effort)
    assert [values(moved)[name] for name in "rKqpc"] == [found.r, found.K, found.q[0], 3000, 600]
    assert moved.model.states[0].start == found.biomass[-1]
    assert fitted(moved) == ["r", "K", "q"]
    assert values(moved)["b"] * 600 == pytest.approx(1e-4 * 1200)


@pytest.mark.parametrize("name", ["gordon-schaefer", "saturating", "cobb-douglas"])
def test_the_given_effort_takes_the_last_catch_in_any_model_and_unit(fit, name):
    model = built_in(name)
    moved = transfer(fitted_stock(fit), model, price=2, cost=5, effort=40, unit=1000)
    last_year = {**values(moved), "x": 1000 * fit.estimate.biomass[-2], "E": 40}
    assert evaluate(model, model.fishery.catch, last_year) == pytest.approx(1000 * fit.series.catch[-1])
    assert ("q" in fitted(moved)) == (name == "gordon-schaefer")
    assert all(p.range[0] <= p.value <= p.range[1] for p in moved.model.parameters)
    assert all(s.start <= s.range[1] for s in moved.model.states)
    assert not moved.model.presets


def test_a_half_saturation_stock_keeps_its_share_of_the_capacity(fit):
    model = built_in("saturating")
    old = {parameter.name: parameter.value for parameter in model.parameters}
    new = values(transfer(fitted_stock(fit), model, price=2, cost=5, effort=40, unit=1000))
    assert new["a"] / new["K"] == pytest.approx(old["a"] / old["K"], rel=0.01)


def test_the_rows_keep_the_joint_spread(fit):
    r, capacity, _, _ = np.array(fitted_stock(fit).factors).T
    assert np.std(r * capacity) == pytest.approx(
        np.std(fit.draws.r * fit.draws.K) / 4 / fit.estimate.msy, rel=0.1
    )
    assert np.corrcoef(r, capacity)[0, 1] < -0.9


def test_an_unreliable_fit_and_a_free_cost_are_refused(fit):
    with pytest.raises(InputError, match="unreliable"):
        fitted_stock(replace(fit, draws=None))
    with pytest.raises(InputError, match="above zero"):
        transfer(fitted_stock(fit), built_in("gordon-schaefer"), price=1, cost=0, effort=1)


@pytest.mark.parametrize("economics", [{}, {"price": 2000, "cost": 900}])
@pytest.mark.parametrize("shape", ["free", "schaefer", "fox"])
def test_the_scenario_grows_as_the_state_space_fit_does(shape, economics):
    fit = fit_state_space(example_series(), Assumptions(shape), check=False)
    stock, found = fitted_stock(fit), fit.estimates.values
    moved = transfer(stock, built_in("gordon-schaefer"), effort=50, **economics)
    stocks = np.linspace(1e-6, found["K"], 4001)
    surplus = evaluate(moved.model, moved.model.states[0].equation, {"x": stocks, "E": 0.0})
    assert (surplus.max(), stocks[surplus.argmax()]) == pytest.approx((found["msy"], found["bmsy"]), rel=2e-3)
    assert evaluate(moved.model, "q*E*x", {"x": stock.last_stock, "E": 50}) == pytest.approx(stock.last_catch)
    assert len(moved.uncertain) == len(moved.factors[0]) == (5 if shape == "free" else 4)
    assert np.log(moved.factors)[:, 3].std() == pytest.approx(np.log(fit.draws["stock"]).std(), rel=0.3)
    _, _, catchability, today, *_ = np.transpose(moved.factors)
    assert np.median(catchability * today) == pytest.approx(1, abs=0.02)  # Every draw takes today's catch.
    assert bool(moved.model.fishery.price) == bool(economics)
