"""One lever of a fishery, from its most lenient level to its strictest."""

from dataclasses import dataclass, replace

from engine.fishery.policy.levers import PRESSURES, SETTINGS, policy_from_table, policy_to_table
from engine.fishery.reference import reference_points
from engine.fishery.roles import catch_text, fleet_kind, roles_of, size_text, unfished_stock
from engine.fishery.schedule import Case
from engine.fishery.suggestions import best_stage, suggest
from engine.fishery.transform import lever_parameters
from engine.model.evaluation import evaluate
from engine.model.inputs import parameter_values, start_vector
from engine.model.seasons import mean_over_seasons

LIMITS = ("cap", "quota", "rule")  # the higher, the more lenient; with the others it is the reverse
_SMALLEST = 1e-12  # of the range: at zero a quota would be another kind of model


@dataclass(frozen=True)
class Dial:
    """`case` has the lever, with its other settings and its first year."""

    case: Case
    lever: str
    lenient: float
    strict: float

    @classmethod
    def of(cls, case: Case, lever: str) -> "Dial":
        """A lever that is not in use yet gets the settings that the page would suggest."""
        if lever not in case.policy:
            case = _switched_on(case, lever)
        low, high = lever_parameters(case.model, case.parameters)[SETTINGS[lever][0].name].range or (0, 1)
        if lever in ("tax", "fee"):
            low, high = 0.0, _prohibitive(case, lever)
        return cls(case, lever, *((high, 0.0) if lever in LIMITS else (low, high)))

    @property
    def setting(self) -> str:
        return SETTINGS[self.lever][0].name

    @property
    def span(self) -> float:
        return abs(self.lenient - self.strict)

    def level(self, strictness: float) -> float:
        return self.lenient + strictness * (self.strict - self.lenient)

    def at(self, level: float) -> Case:
        level = max(level, _SMALLEST * self.span) if self.lever == "quota" else level
        return replace(
            self.case,
            policy=replace(self.case.policy, values={**self.case.policy.values, self.setting: level}),
        )

    def later(self, years: int) -> "Dial":
        starts = {**self.case.policy.starts, self.lever: self.case.policy.starts[self.lever] + years}
        return replace(self, case=replace(self.case, policy=replace(self.case.policy, starts=starts)))

    def entry(self, level: float) -> dict[str, float]:
        """For a policy's table."""
        return {**policy_to_table(self.case.policy)[self.lever], self.setting: level}

    def without(self) -> Case:
        others = [kind for kind in self.case.policy.starts if kind != self.lever]
        return replace(self.case, policy=self.case.policy.only(*others))

    def closed(self) -> Case | None:
        """With no fishing at all from the lever's first year, if the model has a catch to stop."""
        if not catch_text(self.case.model):
            return None
        table = policy_to_table(self.case.policy.only(*PRESSURES))
        table["season"] = {"closed": 1, "from": self.case.policy.starts[self.lever]}
        return replace(self.case, policy=policy_from_table(self.case.model, table))


def _switched_on(case: Case, lever: str) -> Case:
    model, table = case.model, policy_to_table(case.policy)
    start = dict(zip(model.state_names, start_vector(model, case.start).tolist(), strict=True))
    table[lever] = suggest(model, case.parameters, start, None, lever)
    if fleet_kind(model) == "staged" and not case.policy.only("quota", "rule"):
        table["stage"] = best_stage(reference_points(model, case.parameters))
    return replace(case, policy=policy_from_table(model, table))


def _prohibitive(case: Case, lever: str) -> float:
    """The tax or the fee at which fishing would not pay even on the unfished stock."""
    model, roles, values = case.model, roles_of(case.model), parameter_values(case.model, case.parameters)
    price = abs(values.get(roles.price, 1.0)) * (1 + max(case.policy.values.get("price_change", 0.0), 0.0))
    if lever == "tax":
        return price
    effort = 0.05 * float(evaluate(model, size_text(model, roles.effort), values))
    at = {state.name: state.start for state in model.states} | values
    at |= {roles.stock: unfished_stock(model, values), roles.effort: effort}
    revenue = price * float(mean_over_seasons(model, roles.catch or "0", at)) / effort
    return max(revenue, 3 * abs(values[roles.cost]))
