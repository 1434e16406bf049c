"""Chance: what is uncertain, seeded ensembles of futures, and their performance measures."""

from engine.fishery.risk.ensemble import Ensemble, run_ensemble
from engine.fishery.risk.uncertainty import (
    MOST_REPLICATES,
    USUAL_RISK,
    JointDraws,
    Uncertainty,
    uncertainty_from_table,
    usually_uncertain,
)

__all__ = [
    "MOST_REPLICATES",
    "USUAL_RISK",
    "Ensemble",
    "JointDraws",
    "Uncertainty",
    "run_ensemble",
    "uncertainty_from_table",
    "usually_uncertain",
]
