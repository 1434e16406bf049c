"""The one request that the page makes: apply its edits, draw what is visible, send what has changed.

The browser holds the scenario, so the server keeps nothing and any request can be repeated.
"""

import hashlib
import logging
from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

import orjson

from app.language import _, error_text, speaking
from app.language.numbers import typed_number
from app.page.jobs import Jobs
from app.page.panel import Action, Panel, Tab
from app.page.reply import Download, Notice, Part, Progress, Reply, encode
from app.page.request import Edit, Request
from app.page.view import View
from app.scenario import Scenario, edited, from_preset, read_scenario, to_link
from engine.catalog import CATALOG
from engine.errors import InputError
from engine.jit import NotCompiledYetError

log = logging.getLogger(__name__)


@dataclass
class _Outcome:
    """What the edits of a request left to be said."""

    rejected: dict[str, str] = field(default_factory=dict)  # by field; the empty name is the whole page
    kept: dict[str, dict[str, object]] = field(default_factory=dict)  # by tab
    downloads: list[Download] = field(default_factory=list)

    def collect(self, view: View) -> None:
        self.kept.setdefault(view.scenario.tab, {}).update(view.kept)
        self.downloads += view.downloads


class Page:
    """`panels` are keyed by the id of the element that each fills. The visible tab fills "tab"."""

    def __init__(self, panels: Mapping[str, Panel], tabs: tuple[Tab, ...]) -> None:
        self.panels, self.tabs = panels, {tab.id: tab for tab in tabs}
        self.everything = (*panels.values(), *tabs)
        self.actions: dict[str, Action] = {k: v for each in self.everything for k, v in each.actions.items()}

    def answer(self, request: Request) -> bytes:
        with speaking(request.display.language):
            return encode(self._answer(request))

    def _answer(self, request: Request) -> Reply | Progress:
        jobs = Jobs(
            request.client,
            moving=[edit.path for edit in request.edits if edit.moving],
            cancel=request.cancel,
            retry=request.retry,
            watched=request.watched,
        )
        if request.awaited and jobs.are_unchanged(request.awaited):
            # Most requests are polls, and drawing again for each of them would double a class's load.
            return Progress(jobs.reports, jobs.poll_ms)
        outcome = _Outcome()

        def view_of(scenario: Scenario) -> View:
            held = {**request.local.get(scenario.tab, {}), **outcome.kept.get(scenario.tab, {})}
            return View(scenario, request.display, jobs=jobs, local=held, wanted=request.wanted)

        scenario = _scenario_of(request.scenario, outcome)
        link = to_link(scenario)
        for edit in request.edits:
            view = view_of(scenario)
            try:
                changed = self._apply(view, edit)
                scenario, link = changed, to_link(changed)
            except InputError as error:
                outcome.rejected[edit.field] = error_text(error)
            except NotCompiledYetError:
                outcome.rejected[edit.field] = _("The solvers are still being compiled. Try again shortly.")
            outcome.collect(view)
        view = view_of(scenario)
        parts, problem = self._draw(view, request.have)
        jobs.drop_unwanted()
        outcome.collect(view)
        return Reply(
            scenario=scenario.to_json(),
            link=link,
            language=request.display.language,
            parts=parts,
            problem=problem,
            jobs=jobs.reports,
            poll=jobs.poll_ms,
            awaited=jobs.awaited,
            errors=view.errors,
            rejected=outcome.rejected,
            kept=outcome.kept,
            downloads=outcome.downloads,
        )

    def _apply(self, view: View, edit: Edit) -> Scenario:
        value = edit.value
        if edit.text is not None:
            number = typed_number(edit.text, _("“{name}”", name=edit.name))
            value = float(Decimal(repr(number)) / 100) if edit.percent else number - edit.offset
        try:
            return self._change(view, edit, value)
        except InputError as error:
            values: dict[str, Any] = dict(error.values)
            for key in ("low", "high") if edit.offset and "high" in values else ():
                values[key] += edit.offset
            raise InputError(error.template, field=error.field, **values) from None

    def _change(self, view: View, edit: Edit, value: object) -> Scenario:
        if not edit.action:
            return edited(view.scenario, {edit.path: value})
        action = self.actions.get(edit.action)
        if action is None:
            raise InputError("This page is out of date. Reload it.")
        return action(view, value) or view.scenario

    def _draw(self, view: View, have: Mapping[str, str]) -> tuple[dict[str, Part], Notice | None]:
        tab = self.tabs.get(view.scenario.tab) or next(iter(self.tabs.values()))
        parts: dict[str, Part] = {}
        problem, rebuilt = None, False
        for id, panel in {**self.panels, "tab": tab}.items():
            name = f"panel:{id}"
            try:
                mark = _mark(
                    ascii((panel is tab and tab.id, view.display.language, panel.key(view))).encode()
                )
                fresh = have.get(name) != mark
                parts[name] = (mark, panel.layout(view)) if fresh else (mark,)
                rebuilt = rebuilt or fresh
                if not panel.needs_model or view.ready(view.model):
                    panel.draw(view)
            except InputError as error:
                problem = Notice(error_text(error), retry=False)
            except NotCompiledYetError:
                view.jobs.wait_for_solvers()
            except Exception:
                log.exception("Could not draw %s", id)
                problem = Notice(_("Part of this page could not be calculated."), retry=True)
        for name, content in view.parts.items():
            encoded = encode(content)
            mark = _mark(encoded)
            known = have.get(name) == mark and not (rebuilt and name.startswith("put:"))
            parts[name] = (mark,) if known else (mark, orjson.Fragment(encoded))
        return parts, problem


def _scenario_of(data: object, outcome: _Outcome) -> Scenario:
    if data is not None:
        try:
            return read_scenario(data)
        except InputError as error:
            outcome.rejected[""] = error_text(error)
    return from_preset(CATALOG[0])


def _mark(content: bytes) -> str:
    return hashlib.sha1(content, usedforsecurity=False).hexdigest()[:16]
