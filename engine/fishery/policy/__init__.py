"""Policies and pressures: the levers as data, the equations under them, and the run through the years."""

from engine.fishery.policy.levers import (
    LASTING_PRESSURES,
    LEVER_OF,
    MOST_YEARS,
    POLICIES,
    PRESSURES,
    SETTINGS,
    SWITCHES,
    Obstacle,
    Policy,
    checked_number,
    checked_table,
    obstacle,
    policy_from_table,
    policy_to_table,
    share,
    whole_number,
)

__all__ = [
    "LASTING_PRESSURES",
    "LEVER_OF",
    "MOST_YEARS",
    "POLICIES",
    "PRESSURES",
    "SETTINGS",
    "SWITCHES",
    "Obstacle",
    "Policy",
    "checked_number",
    "checked_table",
    "obstacle",
    "policy_from_table",
    "policy_to_table",
    "share",
    "whole_number",
]
