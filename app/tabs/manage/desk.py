"""The scenario as Manage sees it, and the calculations that its views share."""

import dataclasses
from functools import cached_property

from app.language import _, model_text
from app.page import View
from app.scenario import Scenario
from app.wording.names import Names, titled
from engine.fishery.margins import Margins, safety_margins
from engine.fishery.outlook import Comparison, compare
from engine.fishery.policy import LASTING_PRESSURES, PRESSURES, SETTINGS
from engine.fishery.projection import Projection, project_each
from engine.fishery.reference import References, reference_points
from engine.fishery.risk import JointDraws
from engine.fishery.roles import roles_of
from engine.fishery.schedule import Case
from engine.fishery.transform import lever_parameters

REFERENCE_JOB, MARGINS_JOB = "manage-reference", "margins"
# A page may have few jobs, so the views share these two.
MAIN_JOB, OTHERS_JOB = "manage-main", "manage-others"
_QUICK, _LONG = 15, 120  # seconds


def case_of(scenario: Scenario) -> Case:
    return Case(
        scenario.model, scenario.parameters, scenario.starts[0], scenario.sections.policy, scenario.threshold
    )


def setting_units(scenario: Scenario) -> dict[str, str]:
    described = lever_parameters(scenario.model, scenario.parameters)
    return {
        setting.name: setting.unit or (described[setting.name].unit if setting.name in described else "")
        for settings in SETTINGS.values()
        for setting in settings
    }


def margins_of(view: View, nearest: bool = False) -> Margins | None:
    scenario = view.scenario
    # These only shape a lever, and mean nothing once they pass one another.
    shaping = (".rule_trigger", ".rule_limit", ".landings")
    skip = tuple(name for name, path in scenario.effective.paths.items() if path.endswith(shaping))
    return view.job(
        "nearest-margin" if nearest else MARGINS_JOB,
        safety_margins,
        view.model,
        view.parameters,
        scenario.starts[0],
        nearest=nearest,
        skip=skip,
        threshold=scenario.threshold,
        label=_("Finding the safety margins"),
        seconds=30,
        later=True,
    )


class Desk:
    def __init__(self, view: View) -> None:
        self.view, self.scenario, self.style = view, view.scenario, view.style
        self.names = Names(view.scenario.model, view.scenario.preset)
        self.roles, self.settings = roles_of(view.scenario.model), view.scenario.sections.manage
        self.case = case_of(view.scenario)
        self.policy = self.case.policy
        # The same fishery under the same pressures, with no policy.
        self.status_quo = dataclasses.replace(self.case, policy=self.policy.only(*PRESSURES))
        self.has_policy = self.status_quo != self.case

    @cached_property
    def references(self) -> References | None:
        return self.view.job(
            REFERENCE_JOB,
            reference_points,
            self.case.model,
            self.case.parameters,
            discount=self.settings.discount,
            policy=self.policy.only(*LASTING_PRESSURES),
            label=_("Finding the reference points"),
            seconds=_QUICK,
        )

    def project(self, cases: list[Case]) -> tuple[Projection, ...] | None:
        label = _("Running the years")
        return self.view.job(MAIN_JOB, project_each, cases, self.settings.years, label=label, seconds=_QUICK)

    def compare(self, job: str, cases: list[Case], fits: list[JointDraws | None]) -> Comparison | None:
        settings, label = self.settings, _("Running many futures")
        return self.view.job(
            job, compare, cases, settings.years, settings.discount, settings.chance, fits,
            label=label, seconds=_LONG, later=True,
        )  # fmt: skip

    def label(self, series: str) -> str:
        return {
            "stock": self.names.label(self.roles.stock),
            "catch": _("Catch"),
            "effort": _("Effort"),
            "profit": _("Fleet profit"),
            "public": _("Public revenue"),
        }[series]

    def unit(self, series: str) -> str:
        roles = self.roles
        if series in ("stock", "effort"):
            return self.names.unit(getattr(roles, series))
        return model_text(roles.catch_unit if series == "catch" else roles.profit_unit)

    def title(self, series: str) -> str:
        return titled(self.label(series), self.unit(series))
