"""A fishery under a policy, from a scenario file or from a model and keywords."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from bionomic.inputs import Values, numbers, settings
from bionomic.models import ModelSource, read_file
from engine.catalog import CATALOG
from engine.errors import InputError
from engine.model import Model

if TYPE_CHECKING:
    from engine.fishery.risk import JointDraws
    from engine.fishery.schedule import Case
    from engine.scenario.settings import Settings

Table = Mapping[str, Any]


@dataclass(frozen=True)
class Managed:
    case: "Case"
    settings: "Settings"
    fit: "JointDraws | None"


def _scenario_table(source: ModelSource) -> dict[str, Any] | None:
    """None for a model."""
    from engine.scenario.files import FILE_BYTES, file_table

    if isinstance(source, Model) or source in CATALOG or Path(source).suffix.lower() in (".toml", ".ode"):
        return None
    content = read_file(source, FILE_BYTES)
    try:
        return file_table(content)
    except InputError as error:
        raise InputError(
            "{file} was not loaded. {reason}", file=os.fspath(source), reason=str(error)
        ) from None


def managed_fishery(
    source: ModelSource,
    parameters: Values | None,
    *,
    preset: str | None,
    start: Values | None,
    policy: Table | None,
    **manage: Any,
) -> Managed:
    """What is given replaces what a file says. `manage` has keys of the file's table of that name."""
    from engine.dynamics.results import DEFAULT_THRESHOLD
    from engine.fishery.policy import checked_table, policy_from_table
    from engine.fishery.roles import roles_of
    from engine.fishery.schedule import Case
    from engine.scenario.draws import read_fit
    from engine.scenario.reading import read_setup, read_starts
    from engine.scenario.settings import read_settings

    table = _scenario_table(source)
    if table is None:
        model, values, chosen = settings(source, parameters, preset)
        first, threshold, table = chosen.starts[0] if chosen and chosen.starts else {}, DEFAULT_THRESHOLD, {}
    else:
        setup = read_setup(table | ({"preset": preset} if preset else {}))
        model, values, _ = settings(
            setup.model, {**setup.parameters, **numbers(parameters, "parameters")}, None
        )
        first, threshold = setup.starts[0], setup.threshold
    roles_of(model)
    (first,) = read_starts(model, [{**first, **numbers(start, "start")}])
    levers = policy_from_table(model, (table.get("policy") or {}) if policy is None else policy)
    stored = table.get("manage") or {}
    given = {key: value for key, value in manage.items() if value is not None}
    return Managed(
        Case(model, values, first, levers, threshold),
        read_settings({**checked_table(stored, "manage", stored), **given}, model),
        read_fit(table["fit"], model) if table.get("fit") is not None else None,
    )
