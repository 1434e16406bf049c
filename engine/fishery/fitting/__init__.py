"""Fitting a surplus-production model to catch and abundance data."""

from engine.fishery.fitting.estimate import Estimate, kobe_ratios
from engine.fishery.fitting.intervals import Interval
from engine.fishery.fitting.schaefer import Fit, fit_schaefer
from engine.fishery.fitting.series import Series
from engine.fishery.fitting.simulate import example_series, simulate_series
from engine.fishery.fitting.state_space import StateSpaceFit, fit_state_space
from engine.fishery.fitting.statespace.priors import Assumptions, Prior
from engine.fishery.fitting.verdict import Concern

__all__ = [
    "Assumptions",
    "Concern",
    "Estimate",
    "Fit",
    "Interval",
    "Prior",
    "Series",
    "StateSpaceFit",
    "example_series",
    "fit_schaefer",
    "fit_state_space",
    "kobe_ratios",
    "simulate_series",
]
