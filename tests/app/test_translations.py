"""Every text that a user reads has its Spanish, with the same gaps and the same glossary terms."""

import ast
import re
from collections import defaultdict

import pytest
from babel.messages.pofile import read_po

from app.language import LANGUAGES
from app.language.catalogues import LOCALES, catalogue
from app.lessons import LESSONS, lesson_named
from app.tabs.learn.marking import TERM
from engine.catalog import CATALOG, built_in
from engine.fishery.fitting.transfer import with_shape
from tests.support.catalogues import message_calls, source_messages, untranslated
from tests.support.programs import ROOT

SOURCE = (ROOT / "app", ROOT / "bionomic", ROOT / "engine")
pytestmark = pytest.mark.parametrize("language", [code for code in LANGUAGES if code != "en"])


def model_texts():
    for model in (*map(built_in, CATALOG), with_shape(built_in("gordon-schaefer"), "r")[0]):
        yield from (model.name, model.description, model.time_unit)
        yield from (*model.notes, *model.corrections, *model.sources, *(each.text for each in model.remarks))
        for part in (*model.states, *model.parameters):
            yield from (part.label, part.unit, part.help, getattr(part, "group", ""))
        for preset in model.presets:
            yield from (preset.label, preset.note, *preset.labels.values())
        if model.fishery:
            yield from (model.fishery.catch_unit, model.fishery.profit_unit)
            yield from (fleet.label for fleet in model.fishery.fleets)


def lesson_texts():
    for lesson in map(lesson_named, LESSONS):
        yield from (lesson.title, lesson.summary, *lesson.aims, lesson.opening, lesson.closing)
        for step in lesson.steps:
            yield from (step.title, step.text, step.question, step.task, step.explanation, step.teacher)
            yield from [step.estimate.unit] if step.estimate else (choice.text for choice in step.choices)


def gaps(text):
    return set(re.findall(r"\{[^}]*\}?", text))


def test_every_message_in_the_source_is_translated(language):
    messages = source_messages(*SOURCE)
    assert len(messages) > 800
    assert untranslated(messages, language) == []


def test_every_text_of_the_models_and_lessons_is_translated(language):
    assert untranslated(filter(None, (*model_texts(), *lesson_texts())), language) == []


def test_a_translation_keeps_the_gaps_and_the_terms(language):
    def marks(text):
        return gaps(text), sorted(key for _, key in TERM.findall(text))

    assert [pair for pair in catalogue(language).items() if marks(pair[0]) != marks(pair[1])] == []


def test_a_message_is_whole_before_it_is_translated_and_is_given_its_values(language):
    faults = []
    for place, call, messages in message_calls(*SOURCE):
        given = {f"{{{keyword.arg}}}" for keyword in call.keywords} | {"{count}"}
        for message in messages:
            filled_here = (call.keywords or call.func.id == "InputError") and "{None}" not in given
            unfilled = filled_here and isinstance(message, ast.Constant) and gaps(message.value) - given
            if isinstance(message, ast.JoinedStr | ast.BinOp) or unfilled:
                faults.append(f"{place}: {ast.unparse(message)}")
    assert faults == []


def test_the_catalogues_agree_with_one_another_and_hold_nothing_unused(language):
    translations = defaultdict(set)
    for path in (LOCALES / language).glob("*.po"):
        with path.open("rb") as file:
            for message in read_po(file, locale=language):
                if message.id and not message.pluralizable:
                    translations[message.id].add(message.string)
    assert {text: found for text, found in translations.items() if len(found) > 1} == {}
    assert translations.keys() - {*source_messages(*SOURCE), *model_texts(), *lesson_texts()} == set()
