"""One request of one page: what a panel may read, and where it puts what it draws."""

import base64
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, TypeVar

from app.components.tables import Table, figure_table
from app.components.widgets import Node
from app.figures.style import Figure, Style
from app.language import _, error_text
from app.page.display import Display
from app.page.jobs import Jobs
from app.page.recent import recent_portrait
from app.page.reply import Download
from app.scenario import Scenario
from app.serving import runtime
from app.wording.names import Names
from engine.dynamics.portrait import sketch
from engine.dynamics.results import Portrait
from engine.errors import InputError
from engine.jit import NotCompiledYetError
from engine.model import Model
from engine.model.compiled import compiled, is_compiled, prepare, prepare_each
from engine.model.conservation import conserved_totals
from engine.model.in_use import model_in_use

Value = TypeVar("Value", bool, float, str)


class View:
    """Made anew for each scenario. Whatever is not drawn in a request is cleared from the page."""

    def __init__(
        self,
        scenario: Scenario,
        display: Display | None = None,
        *,
        jobs: Jobs | None = None,
        local: Mapping[str, Any] | None = None,
        wanted: Mapping[str, str] | None = None,
    ) -> None:
        self.scenario = scenario
        self.model, self.parameters = scenario.effective.model, scenario.effective.parameters
        self.display = display or Display()
        self.style = Style(self.display.dark, self.display.projector, self.display.narrow)
        self.jobs = jobs or Jobs()
        self.job = self.jobs.run
        self.local = dict(local or {})  # unchecked
        self._wanted = wanted or {}
        self.memo: dict[str, object] = {}  # what several panels need, worked out once
        self.parts: dict[str, Any] = {}
        self.errors: dict[str, str] = {}
        self.kept: dict[str, Any] = {}
        self.downloads: list[Download] = []

    @cached_property
    def names(self) -> Names:
        return Names(self.model, self.scenario.preset, self.scenario.sections.manage)

    @cached_property
    def portrait(self) -> Portrait:
        """Equilibria, trajectories and fates."""
        return recent_portrait(self.scenario)

    def accept_sketch(self) -> None:
        """Let `portrait` do without fates: in a drag in a crowd, or while their solvers are compiled."""
        if "portrait" in vars(self):
            return
        if not self.jobs.is_hurried():
            try:
                self.portrait = recent_portrait(self.scenario)
                return
            except NotCompiledYetError:
                self.jobs.wait_for_solvers()
        scenario = self.scenario
        self.portrait = sketch(
            self.model, self.parameters, scenario.starts, scenario.horizon, scenario.threshold
        )

    @cached_property
    def started_model(self) -> Model:
        """For jobs that hold conserved totals at the model's start: with the scenario's first start as that.

        Any other model is left as it is, so that moving a start asks for no new job.
        """
        model = model_in_use(self.model, self.parameters)
        if not conserved_totals(model, self.parameters):
            return self.model
        start = self.scenario.starts[0]
        states = (replace(state, start=start.get(state.name, state.start)) for state in self.model.states)
        return replace(self.model, states=tuple(states))

    def option(self, name: str, default: Value, among: Collection[Value] | None = None) -> Value:
        """The scenario's `options.<name>`, if it is of the default's type and allowed."""
        value: Any = self.scenario.options.get(name, default)
        value = float(value) if type(value) is int else value
        return value if type(value) is type(default) and (among is None or value in among) else default

    def ready(self, model: Model, job: str = "model") -> bool:
        """Whether solvers can run on `model` here. Any but a built-in one is derived in the job pool."""
        built_in = bool(self.scenario.source) and model is self.scenario.model
        forms = (model, model_in_use(model, self.parameters))
        return all(self._loaded(form, job, built_in) for form in forms)

    def _loaded(self, model: Model, job: str, built_in: bool) -> bool:
        if is_compiled(model):
            return True
        if built_in:
            program = runtime().compute(prepare, model)
        elif (prepared := self.job(job, prepare, model, label=_("Preparing the model"))) is not None:
            program = prepared
        else:
            return False
        compiled(model, program)
        return True

    def all_ready(self, models: Sequence[Model], job: str) -> bool:
        """Likewise for models that the engine makes from the scenario's."""
        if self.scenario.source and not self.scenario.sections.policy:
            return all(self._loaded(model, job, built_in=True) for model in models)
        if all(map(is_compiled, models)):
            return True
        # All are asked for, so that the job is the same whichever server compiled some of them before.
        programs = self.job(job, prepare_each, list(models), label=_("Preparing the model"), seconds=30)
        for model, program in zip(models, programs or (), strict=False):
            compiled(model, program)
        return programs is not None

    def put(self, id: str, children: Node) -> None:
        """Fill the layout's element of this id."""
        self.parts[f"put:{id}"] = children

    def plot(
        self,
        id: str,
        figure: Figure,
        *,
        summary: str = "",
        table: Callable[[], Table] | None = None,
        overlay: Figure | None = None,
    ) -> None:
        """Draw the plot of this id.

        summary: what it shows, in a sentence, for those who cannot see it.
        table: its data at full precision, built only when asked for. By default, the points of its traces.
        overlay: traces, shapes and annotations that move while the figure stays, and are sent apart from it.
        """
        self.parts[f"figure:{id}"] = figure
        self.parts[f"overlay:{id}"] = overlay
        self.parts[f"summary:{id}"] = summary
        if wish := self._wanted.get(id):
            data = table() if table else figure_table(figure)
            if wish == "csv":
                self.download(f"bionomic-{id}.csv", data.csv(), "text/csv")
            else:
                self.parts[f"table:{id}"] = data.preview()

    def share(self, name: str, value: Any) -> None:
        """Offer plain JSON to the page's scripts, as `bionomic.state.parts["data:<name>"]`."""
        self.parts[f"data:{name}"] = value

    def reject(self, path: str, error: InputError) -> None:
        """Show an error at the control that is bound to `path`, for as long as each request repeats it."""
        self.errors[path] = error_text(error)

    def keep(self, name: str, value: Any) -> None:
        """Set `local.<tab>.<name>` in the browser."""
        self.local[name] = self.kept[name] = value

    def download(self, filename: str, content: str | bytes, media_type: str) -> None:
        data = content.encode() if isinstance(content, str) else content
        self.downloads.append(
            {"name": filename, "type": media_type, "base64": base64.b64encode(data).decode()}
        )
