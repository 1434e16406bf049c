"""The scenario's `policy`, its effect on the model, and the settings in `manage`."""

import dataclasses
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from app.language import _
from app.scenario.schema import Effective
from app.wording.levers import SETTINGS
from engine.errors import InputError
from engine.fishery.policy import (
    LEVER_OF,
    Policy,
    policy_from_table,
)
from engine.fishery.transform import apply_policy
from engine.model import Model
from engine.model.seasons import check_period
from engine.scenario import settings


@contextmanager
def _labelled() -> Iterator[None]:
    """Have an error call a setting by its label."""
    try:
        yield
    except InputError as error:
        label = SETTINGS.get(str(error.values.get("name")).rpartition(".")[2])
        if label is None:
            raise
        raise InputError(error.template, field=error.field, **{**error.values, "name": _(label)}) from None  # type: ignore[arg-type]


def read_policy(table: object, model: Model) -> Policy:
    with _labelled():
        return policy_from_table(model, table)


def under_policy(model: Model, parameters: Mapping[str, float], policy: Policy) -> Effective:
    """Runs at every request, so it must be quick and do no symbolic work."""
    managed = apply_policy(model, parameters, policy, seasonal=True)
    check_period(model, parameters)
    if not managed.settings:
        return Effective(model, parameters)
    labelled = tuple(
        dataclasses.replace(each, label=SETTINGS[managed.settings[each.name]])
        if each.name in managed.settings
        else each
        for each in managed.model.parameters
    )
    paths = {name: f"policy.{LEVER_OF[key]}.{key}" for name, key in managed.settings.items()}
    return Effective(dataclasses.replace(managed.model, parameters=labelled), managed.parameters, paths)


def read_settings(given: object, model: Model) -> settings.Settings:
    with _labelled():
        return settings.read_settings(given, model)
