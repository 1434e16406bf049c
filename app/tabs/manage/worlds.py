"""Pins in one world: policies are compared with the same parameters, start and pressures."""

from dataclasses import replace

from app.scenario import Scenario
from app.scenario.schema import Pin
from app.tabs.manage.desk import case_of
from engine.errors import InputError
from engine.fishery.policy import POLICIES, PRESSURES, policy_from_table, policy_to_table
from engine.fishery.schedule import Case


def is_comparable(pin: Pin, scenario: Scenario) -> bool:
    """Whether both measure the same things in the same units."""
    one, other = pin.scenario.model, scenario.model
    states = [[(state.name, state.unit) for state in model.states] for model in (one, other)]
    return one.fishery == other.fishery and states[0] == states[1]


def in_world_of(scenario: Scenario, pin: Pin) -> Case | None:
    """The pin's policy in the scenario's world. None if its model cannot take those levers."""
    levers = policy_to_table(pin.scenario.sections.policy.only(*POLICIES))
    pressures = policy_to_table(scenario.sections.policy.only(*PRESSURES))
    try:
        return replace(case_of(scenario), policy=policy_from_table(scenario.model, levers | pressures))
    except InputError:
        return None


def is_of_another_world(pin: Pin, scenario: Scenario) -> bool:
    own = pin.scenario
    return in_world_of(scenario, pin) != case_of(own) or own.sections.fit != scenario.sections.fit


def is_shown_as_saved(pin: Pin, scenario: Scenario) -> bool:
    return is_of_another_world(pin, scenario) and (pin.as_saved or in_world_of(scenario, pin) is None)
