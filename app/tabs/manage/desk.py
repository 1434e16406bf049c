"""The scenario as Manage sees it, and the calculations that its views share."""

import dataclasses
from functools import cached_property
from typing import cast

from app.language import _, model_text
from app.page import View
from app.scenario import Scenario
from app.wording.names import Names, fleet_label, titled
from app.wording.verdict import PageVoice
from bionomic.wording import terms
from engine.dynamics.results import Fate
from engine.fishery.margins import ScenarioMargins, scenario_margins
from engine.fishery.outlook import Comparison, compare
from engine.fishery.policy import LASTING_PRESSURES, PRESSURES
from engine.fishery.projection import Projection, project
from engine.fishery.prospect import models_behind
from engine.fishery.reference import References, reference_points
from engine.fishery.risk import JointDraws
from engine.fishery.roles import fleet_key, roles_of
from engine.fishery.schedule import Case, scheduled_model
from engine.fishery.verdict import Verdict, first_look, verdict
from engine.model.schema import Fleet

VERDICT_JOB, MODELS_JOB = "verdict", "verdict-models"
REFERENCE_JOB, MARGINS_JOB = "manage-reference", "margins"
# A page may have few jobs, so the views share these two.
MAIN_JOB, OTHERS_JOB = "manage-main", "manage-others"
PLOTTING_TABS = ("explore", "tipping", "map")
_QUICK, _LONG = 15, 120  # seconds


def case_of(scenario: Scenario) -> Case:
    return Case(
        scenario.model, scenario.parameters, scenario.starts[0], scenario.sections.policy, scenario.threshold
    )


def names_of(scenario: Scenario) -> Names:
    return Names(scenario.model, scenario.preset, scenario.sections.manage)


def setting_units(scenario: Scenario) -> dict[str, str]:
    """In the reader's language and the user's own terms."""
    return terms.setting_units(
        scenario.model, scenario.parameters, scenario.sections.manage.terms, model_text
    )


class Desk:
    def __init__(self, view: View) -> None:
        self.view, self.scenario, self.style = view, view.scenario, view.style
        self.names = names_of(view.scenario)
        self.voice = PageVoice(self.names)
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

    @property
    def verdict(self) -> Verdict | None:
        """The whole of it once its job has ended, and a first look until then."""
        view, settings = self.view, self.settings
        if VERDICT_JOB not in view.memo:
            ready = view.all_ready(models_behind(self.case), MODELS_JOB)
            found = self.whole_verdict() if ready else None
            if ready and found is None:
                found = first_look(
                    self.case,
                    settings.years,
                    settings.chance.limit,
                    settings.discount,
                    fate=self._plotted_fate(),
                )
            view.memo[VERDICT_JOB] = found
        return cast(Verdict | None, view.memo[VERDICT_JOB])

    def _plotted_fate(self) -> Fate | None:
        """Where the first start leads, if the tab has to find that out anyway."""
        if self.policy or self.scenario.tab not in PLOTTING_TABS:
            return None
        fate = self.view.portrait.fates[0]
        return None if fate.reason == "preview" else fate

    def whole_verdict(self) -> Verdict | None:
        settings, fit = self.settings, self.scenario.sections.fit
        return self.view.job(
            VERDICT_JOB, verdict, self.case, settings.years, settings.chance, fit, discount=settings.discount,
            label=_("Working out the risk"), seconds=_LONG, later=True,
        )  # fmt: skip

    @cached_property
    def margins(self) -> ScenarioMargins | None:
        label = _("Finding the safety margins")
        return self.view.job(MARGINS_JOB, scenario_margins, self.case, label=label, seconds=_LONG, later=True)

    def project(self, cases: list[Case]) -> list[Projection] | None:
        """Within the request, since a job would cost more than the runs."""
        if not self.view.all_ready([scheduled_model(case).model for case in cases], MAIN_JOB):
            return None
        own, settings = self.verdict, self.settings
        return [
            own.prospect.projection
            if own and case == self.case
            else project(case, settings.years, settings.discount)
            for case in cases
        ]

    def levels(self, series: str) -> dict[str, float]:
        """The heights to mark on its plot."""
        if self.verdict is None:
            return {}
        ahead = self.verdict.prospect
        marks = {"stock": {_("BMSY"): ahead.bmsy, _("Limit"): ahead.limit}, "catch": {_("MSY"): ahead.msy}}
        return {name: level for name, level in marks.get(series, {}).items() if level}

    def compare(self, job: str, cases: list[Case], fits: list[JointDraws | None]) -> Comparison | None:
        settings, label = self.settings, _("Running many futures")
        return self.view.job(
            job, compare, cases, settings.years, settings.discount, settings.chance, fits,
            label=label, seconds=_LONG, later=True,
        )  # fmt: skip

    def _of_fleet(self, series: str) -> tuple[Fleet, str] | None:
        """Whose series it is and of what, if it is one fleet's."""
        each = ((fleet, key) for fleet in self.roles.fleets for key in ("catch", "effort", "profit"))
        return next((pair for pair in each if fleet_key(*pair) == series), None)

    def label(self, series: str) -> str:
        if own := self._of_fleet(series):
            what = _("Profit") if own[1] == "profit" else self.label(own[1])
            return f"{fleet_label(own[0])}: {what.lower()}"
        return {
            "stock": self.names.label(self.roles.stock),
            "catch": _("Catch"),
            "effort": _("Effort"),
            "profit": _("Fleet profit"),
            "public": _("Public revenue"),
            "present_value": _("Present value"),
        }[series]

    def unit(self, series: str) -> str:
        roles = self.roles
        if own := self._of_fleet(series):
            return self.unit(own[1])
        if series in ("stock", "effort"):
            return self.names.unit(getattr(roles, series))
        if series == "present_value":
            return self.names.profit_unit.partition("/")[0]
        return self.names.catch_unit if series == "catch" else self.names.profit_unit

    def title(self, series: str) -> str:
        return titled(self.label(series), self.unit(series))
