"""The state-space fit: its derivatives, its agreement with SPiCT, its intervals and its verdict."""

import math
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import norm

from engine.budget import Budget
from engine.errors import InputError
from engine.fishery.fitting import Assumptions, Series, example_series, fit_schaefer, fit_state_space
from engine.fishery.fitting.statespace import search, verdict
from engine.fishery.fitting.statespace.diagnostics import Checks, Peel
from engine.fishery.fitting.statespace.likelihood import Likelihood, Observations, slot_of
from engine.fishery.fitting.statespace.priors import priors_for
from engine.fishery.fitting.statespace.verdict import pattern_chance
from tests.support.fishery_data import real_stock, stock_notes
from tests.support.fit_accuracy import SPICT_SHAPES, against_spict, coverage, shuffled
from tests.support.simulated_stocks import noisy_stock

NAN = math.nan
GAPPY = Series(
    2000,
    np.array([90.0, 120, NAN, 0, 80]),
    np.array([[3.0, 2.6, NAN, 2.2, 2.7, 2.5], [NAN, 11, 8, 9, NAN, NAN]]),
    ("a", "b"),
    timing=np.array([[0.0] * 6, [0.5] * 6]),
)


def _likelihood(series, assumptions):
    priors = priors_for(series, assumptions)
    return Likelihood(Observations.of(series, closures=not priors.spict), priors)


def _codes(fit):
    return {concern.code for concern in fit.concerns}


@pytest.mark.parametrize("priors", ["default", "spict"])
@pytest.mark.parametrize("shape", ["free", "fox"])
def test_the_gradient_and_the_states_sensitivity_match_differences(shape, priors):
    likelihood = _likelihood(GAPPY, Assumptions(shape, priors))
    mode = next(search._starts(likelihood))
    steps = 1e-5 * np.eye(likelihood.priors.free.sum())
    pairs = [[search._moved(likelihood, mode, side * step) for side in (1, -1)] for step in steps]
    slopes = [(up.nll - down.nll) / 2e-5 for up, down in pairs]
    assert likelihood.gradient(mode) == pytest.approx(slopes, abs=1e-5)
    slots = slot_of(np.arange(96))
    moves = np.array([(up.states - down.states)[slots] / 2e-5 for up, down in pairs])
    assert likelihood.sensitivity(mode)[:, slots] == pytest.approx(moves, abs=1e-5)


def test_the_objective_is_laplaces_with_a_dense_hessian():
    likelihood = _likelihood(GAPPY, Assumptions(priors="spict"))
    mode = next(search._starts(likelihood))
    fmsy, capacity, n, sdb, sdf, sdc, *own = np.exp(mode.theta)

    def joint(x):
        b, f = x[..., :96], x[..., 96:]
        drift = fmsy * n / (n - 1) * (1 - np.exp(b) ** (n - 1)) - np.exp(f) - sdb**2 / 2
        catches = capacity * np.exp(b + f).reshape(*b.shape[:-1], 6, 16).mean(axis=-1)
        densities = [
            norm.logpdf(np.diff(b), drift[..., :-1] / 16, sdb / 4),
            norm.logpdf(np.diff(f), 0, sdf / 4),
            norm.logpdf(np.log([90, 120, 80]), np.log(catches[..., [0, 1, 4]]), sdc),
            norm.logpdf(
                np.log([3, 2.6, 2.2, 2.7, 2.5]), b[..., [0, 16, 48, 64, 80]] + np.log(own[0]), own[1]
            ),
            norm.logpdf(np.log([11, 8, 9]), b[..., [24, 40, 56]] + np.log(own[2]), own[3]),
            norm.logpdf(x[..., [0, 96]], -0.2234, 10),
        ]
        return -sum(each.sum(axis=-1) for each in densities)

    slots, h = slot_of(np.arange(96)), 2e-3 * np.eye(192)
    x = np.concatenate([mode.states[slots], mode.states[slots + 1]])
    hessian = (
        np.array([joint(x + d + h) - joint(x + d - h) - joint(x - d + h) + joint(x - d - h) for d in h])
        / 16e-6
    )
    priors = norm.logpdf(np.log([n / 2, sdc / sdf, own[1] / sdb, own[3] / sdb]), 0, 2).sum() - 3.2239
    laplace = joint(x) + np.linalg.slogdet(hessian)[1] / 2 - 96 * math.log(2 * math.pi)
    assert mode.nll == pytest.approx(laplace - priors, abs=1e-3)
    assert likelihood.variances(mode)[slots] == pytest.approx(np.diag(np.linalg.inv(hessian))[:96], rel=1e-3)


@pytest.mark.parametrize("name", ["pol_albacore", "pol_hake", "pol_lobster", "ices_sol_7fg"])
@pytest.mark.parametrize("shape", SPICT_SHAPES)
def test_spicts_priors_give_its_objective_intervals_and_rho(name, shape):
    result = stock_notes("spict")[name][shape]
    fit = fit_state_space(
        real_stock(name), Assumptions(SPICT_SHAPES[shape], "spict"), check="retro" in result
    )
    assert fit.nll == pytest.approx(result["objective"], abs=1e-4)
    for ours, theirs in (("msy", "MSY"), ("K", "K"), ("r", "r"), ("b_bmsy", "B_BMSY"), ("f_fmsy", "F_FMSY")):
        span = fit.estimates.intervals[ours]
        assert [fit.estimates.values[ours], span.low, span.high] == pytest.approx(result[theirs], rel=0.01)
    if "retro" in result:
        rho = {"b_bmsy": result["retro"]["rho_B_BMSY"], "f_fmsy": result["retro"]["rho_F_FMSY"]}
        assert fit.checks.mohn_rho == pytest.approx(rho, abs=0.005)


@pytest.mark.parametrize("name", ["ram_deepflatheadse", "noaa_pacific_ocean_perch_10545"])
def test_several_starts_find_the_optimum_that_the_first_misses(name):
    assert against_spict(name, "default", stock_notes("spict")[name]["default"]) == "same"


@pytest.mark.parametrize("name", ["chile_brotula", "ices_cod_faroe", "cmsy_ane-bisc"])
def test_the_defaults_converge_where_the_exact_hessian_turns_singular(name):
    assert fit_state_space(real_stock(name), check=False).converged


def test_a_sample_of_real_stocks_is_reliable_until_shuffled():
    stocks = [real_stock(name) for name in sorted(stock_notes("sources"))[::14]]
    assert sum(fit_state_space(each).reliable for each in stocks) >= 6
    assert sum(fit_state_space(shuffled(each, 0), check=False).reliable for each in stocks) <= 1


def test_intervals_hold_the_truth_on_a_sample_of_simulated_stocks():
    held, _ = coverage(range(20))
    assert all(held[name].sum() >= 16 for name in ("msy", "b_bmsy", "f_fmsy", "K", "r"))


def test_an_index_of_noise_is_unreliable_and_gives_no_draws():
    fit = fit_state_space(shuffled(example_series(), 1))
    assert "no-signal" in _codes(fit)
    assert not fit.reliable
    assert fit.draws is None


def test_units_change_nothing_but_the_amounts():
    series = noisy_stock(1)[0]
    one = fit_state_space(series, check=False).estimates.values
    other = fit_state_space(
        replace(series, catch=series.catch * 1e9, indices=series.indices / 1e7), check=False
    )
    assert other.estimates.values["msy"] == pytest.approx(one["msy"] * 1e9, rel=1e-3)
    assert other.estimates.values["b_bmsy"] == pytest.approx(one["b_bmsy"], rel=1e-3)


def test_gaps_in_the_catches_are_estimated_and_the_yearly_fit_refuses_them():
    series = example_series()
    gappy = replace(series, catch=np.where(np.isin(np.arange(35), [0, 7, 8, 20, 34]), NAN, series.catch))
    fit = fit_state_space(gappy)
    assert fit.reliable
    assert 1350 in fit.estimates.intervals["msy"]
    barely = replace(series, catch=np.where(np.arange(35) > 31, series.catch, NAN))
    assert "few-catches" in _codes(fit_state_space(barely, check=False))
    with pytest.raises(InputError, match="every year's catch"):
        fit_schaefer(gappy)


def test_a_catch_of_zero_is_a_closure():
    series = example_series()
    fit = fit_state_space(replace(series, catch=np.append(series.catch[:-2], [0, 0])))
    assert fit.reliable
    assert fit.estimates.values["f_fmsy"] == 0
    assert not fit.draws["f_fmsy"].any()


def test_what_the_user_knows_moves_the_fit_and_is_said_to_dominate_weak_data():
    series = example_series()
    short = replace(series, catch=series.catch[:12], indices=series.indices[:, :13])
    slow, fast = (fit_state_space(short, Assumptions(growth=each)) for each in ("very-slow", "fast"))
    assert 2 * slow.estimates.values["fmsy"] < 0.15 < 0.6 < 2 * fast.estimates.values["fmsy"]
    assert slow.estimates.from_priors["fmsy"] > 0.8
    assert "msy-from-priors" in _codes(slow)
    assert fit_state_space(series, check=False).estimates.from_priors["msy"] < 0.2
    starts = [fit_state_space(short, Assumptions(depletion=each)) for each in ("unfished", "heavy")]
    assert starts[0].estimates.values["start"] > 0.85 > 0.45 > starts[1].estimates.values["start"]


def test_the_draws_have_the_spread_of_the_intervals():
    fit = fit_state_space(noisy_stock(1)[0], check=False)
    for name in ("msy", "K", "b_bmsy", "f_fmsy"):
        span = fit.estimates.intervals[name]
        assert np.log(fit.draws[name]).std() == pytest.approx(math.log(span.high / span.low) / 3.92, rel=0.2)


def test_one_step_residuals_of_a_true_model_are_standard_and_streaks_are_noticed():
    fits = [fit_state_space(noisy_stock(seed)[0], peels=0) for seed in range(5)]
    for residuals in zip(
        *((f.checks.catch_residuals, f.checks.index_residuals[0]) for f in fits), strict=True
    ):
        assert np.nanmean(np.concatenate(residuals)) == pytest.approx(0, abs=0.25)
        assert np.nanstd(np.concatenate(residuals)) == pytest.approx(1, abs=0.15)
    noise = np.random.default_rng(0).standard_normal((400, 30))
    assert np.mean([pattern_chance(each) < 0.05 for each in noise]) < 0.09
    assert pattern_chance(np.sin(np.arange(30) / 3)) < 0.001
    assert pattern_chance(noise[0] + 1.5) < 0.001


def test_a_hindcast_never_sees_the_value_that_it_predicts():
    series = example_series()
    changed = series.indices.copy()
    changed[0, -2] *= 3
    usual, odd = (
        fit_state_space(each, peels=1).checks for each in (series, replace(series, indices=changed))
    )
    assert odd.hindcasts[0].predicted == pytest.approx(usual.hindcasts[0].predicted, rel=2e-3)
    assert odd.hindcasts[0].observed > odd.hindcasts[0].high


@pytest.mark.parametrize(
    ("excess", "codes", "fatal"),
    [(1.1, [], False), (1.5, ["stock-revised-down"], False), (0.2, ["stock-revised-up"], True)],
)
def test_peels_that_disagree_with_the_whole_fit_are_a_concern(excess, codes, fatal):
    whole = Peel(np.linspace(2, 1, 10), np.ones(10))
    peels = tuple(Peel(excess * whole.b_bmsy[:-k], whole.f_fmsy[:-k]) for k in (1, 2))
    checks = Checks(np.zeros(10), np.zeros((1, 11)), whole, peels, 2, (), {})
    assert checks.mohn_rho == pytest.approx({"b_bmsy": excess - 1, "f_fmsy": 0})
    concerns = list(verdict._about_peels(checks))
    assert [each.code for each in concerns] == codes
    assert any(each.fatal for each in concerns) == fatal


def test_peels_do_without_an_index_that_began_lately():
    series = example_series()
    late = np.where(np.arange(36) >= 32, 5 * series.indices, NAN)
    fit = fit_state_space(replace(series, indices=np.vstack([series.indices, late]), index_names=("a", "b")))
    assert len(fit.checks.peels) == 5


def test_progress_is_reported_and_running_out_of_time_is_said():
    shares = []
    fit_state_space(example_series(), budget=Budget(listener=lambda share, _: shares.append(share)))
    assert shares == sorted(shares)
    assert shares[-1] > 0.8
    late = fit_state_space(example_series(), budget=Budget(0))
    assert not late.reliable
    assert _codes(late) == {"out-of-time"}
