"""Checks that a model's parts fit together. An error's `field` is the path of the key at fault."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager

from engine.errors import InputError
from engine.model import inputs, limits
from engine.model.expressions import FUNCTIONS, NAME, comparisons, parse_known, unknown_name
from engine.model.extent import Extent, measure
from engine.model.schema import Axis, Fishery, Model, Preset
from engine.model.seasons import check_period


@contextmanager
def located(path: str) -> Iterator[None]:
    """Mark any InputError raised inside as belonging to `path`."""
    try:
        yield
    except InputError as error:
        error.field = path
        raise


def check_model(model: Model) -> Model:
    """`model`, if it is whole, consistent and within the limits."""
    check_parts(model)
    for values in ({}, *(preset.values for preset in model.presets)):
        check_period(model, values, thorough=True)
    return model


def check_parts(model: Model) -> None:
    """All but whether the equations repeat with their period."""
    _check_names(model)
    known = [*model.state_names, *model.parameter_names]
    extents: dict[str, Extent] = {}

    def check(path: str, text: str, names: Collection[str]) -> Extent:
        with located(path):
            return measure(parse_known(text, names), extents)

    if model.period:
        _check_seasonal(model)
        check("period", model.period, model.parameter_names)
        known.append(model.calendar.clock)
    for name, text in model.definitions:
        extents[name] = check(f"definitions.{name}", text, known)
        known.append(name)
    for state in model.states:
        check(f"states.{state.name}.equation", state.equation, known)
        if state.scale:
            check(f"states.{state.name}.scale", state.scale, model.parameter_names)
    conditions = [("remarks", remark.when, model.parameter_names) for remark in model.remarks]
    for path, condition, names in conditions + (
        [("domain", model.domain, tuple(known))] if model.domain else []
    ):
        with located(path):
            for left, _, right in comparisons(condition):
                check(path, left, names)
                check(path, right, names)
    if model.fishery:
        _check_roles(model, model.fishery)
        for role, names in (
            ("catch", tuple(known)),
            ("profit", tuple(known)),
            ("capacity", model.parameter_names),
        ):
            if getattr(model.fishery, role):
                check(f"fishery.{role}", getattr(model.fishery, role), names)
        for fleet in model.fishery.fleets:
            check("fishery.fleets.effort", fleet.effort, known)
            check("fishery.fleets.catch", fleet.catch, known)
    _check_values(model)
    _check_references(model)


def _check_seasonal(model: Model) -> None:
    if model.discrete:
        raise InputError("A period needs continuous time: a model in steps has no seasons.", field="period")
    if model.calendar.clock in (*model.state_names, *model.parameter_names, *dict(model.definitions)):
        raise InputError(
            "In a model with a period, t is the time. Give your own t another name.", field="period"
        )


def _check_names(model: Model) -> None:
    if not model.states:
        raise InputError("A model needs at least one state.", field="states")
    seen: set[str] = set()
    for section, names, limit in (
        ("states", model.state_names, limits.STATES),
        ("parameters", model.parameter_names, limits.PARAMETERS),
        ("definitions", [name for name, _ in model.definitions], limits.DEFINITIONS),
    ):
        if len(names) > limit:
            raise InputError(
                "{key} may have at most {limit} entries.", field=section, key=section, limit=limit
            )
        for name in names:
            with located(f"{section}.{name[: limits.NAME_LENGTH]}"):
                seen.add(check_name(name, seen))


def check_name(name: str, taken: Collection[str]) -> str:
    shown = name[: limits.NAME_LENGTH]
    if not NAME.fullmatch(name) or name != shown:
        raise InputError(
            "“{name}” cannot be a name. Use up to {limit} plain letters, digits and _, a letter first.",
            name=shown,
            limit=limits.NAME_LENGTH,
        )
    if name in FUNCTIONS:
        raise InputError("{name} is the name of a function. Choose another.", name=name)
    if name in taken:
        raise InputError("The name {name} is used twice.", name=name)
    return name


def _among(path: str, names: Collection[str], known: Collection[str]) -> None:
    with located(path):
        for name in names:
            if name not in known:
                raise unknown_name(name[: limits.NAME_LENGTH], known)


def _check_roles(model: Model, roles: Fishery) -> None:
    states, parameters = model.state_names, model.parameter_names
    _among("fishery.stock", [roles.stock], states)
    for role, known in (
        ("effort", states + parameters),
        ("competitor", states),
        ("catchability", parameters),
        ("price", parameters),
        ("cost", parameters),
        ("growth", parameters),
        ("reserve", parameters),
    ):
        if getattr(roles, role):
            _among(f"fishery.{role}", [getattr(roles, role)], known)
    if roles.stock in (roles.effort, roles.competitor):
        raise InputError("The stock cannot also be the effort or the competitor.", field="fishery.stock")
    _among("fishery.harvests", roles.harvests, parameters)
    if roles.harvests and len(set(roles.harvests)) != len(states):
        raise InputError("Name one harvest parameter for each state.", field="fishery.harvests")
    if roles.fleets:
        _check_fleets(model, roles)


def _check_fleets(model: Model, roles: Fishery) -> None:
    path = "fishery.fleets"
    if len(roles.fleets) > limits.FLEETS:
        raise InputError("{key} may have at most {limit} entries.", field=path, key=path, limit=limits.FLEETS)
    if not (roles.effort and roles.catch) or roles.harvests:
        raise InputError(
            "Fleets need the roles effort and catch, for their totals, and no stages.", field=path
        )
    with located(path):
        for index, fleet in enumerate(roles.fleets):
            check_name(fleet.name, [other.name for other in roles.fleets[:index]])
    _among(f"{path}.cost", roles.costs, model.parameter_names)


def _check_values(model: Model) -> None:
    for state in model.states:
        with located(f"states.{state.name}.range"):
            inputs.check_span(Axis(state.name, *state.range))
        with located(f"states.{state.name}.start"):
            if inputs.check_finite(state.start, state.name) < 0 and state.nonnegative:
                raise InputError("{name} cannot start below zero.", name=state.name)
        if state.held_at_zero and not (model.discrete and state.nonnegative):
            raise InputError(
                "held_at_zero needs discrete time and a range from zero or above.",
                field=f"states.{state.name}.held_at_zero",
            )
    for parameter in model.parameters:
        with located(f"parameters.{parameter.name}.value"):
            inputs.check_parameter(parameter, parameter.value)
        with located(f"parameters.{parameter.name}.range"):
            if parameter.range:
                inputs.check_axis(model, Axis(parameter.name, *parameter.range, parameter.log))
            inputs.default_axis(model, parameter.name)
    with located("horizon"):
        inputs.check_horizon(model.horizon)


def _check_references(model: Model) -> None:
    _among("sweep", model.sweep, model.parameter_names)
    for name, present in model.equilibrium_names:
        _among(f"equilibria.{name}", present, model.state_names)
    for remark in model.remarks:
        _among("remarks", remark.at, model.state_names)
    for preset in model.presets:
        with located(f"presets.{preset.name}"):
            _check_preset(model, preset)


def _check_preset(model: Model, preset: Preset) -> None:
    inputs.parameter_values(model, preset.values)
    _among("labels", preset.labels, model.state_names)
    for start in preset.starts:
        inputs.start_vector(model, start)
    for axis in preset.axes:
        inputs.check_axis(model, axis)
    if preset.horizon is not None:
        inputs.check_horizon(preset.horizon)
