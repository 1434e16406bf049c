"""A scenario and its pins as a file."""

import orjson

from app.language import error_text
from app.scenario.links import to_link
from app.scenario.reading import read_scenario
from app.scenario.schema import Scenario
from engine import __version__
from engine.errors import InputError
from engine.scenario.files import KIND, file_table


def write_scenario_file(scenario: Scenario) -> bytes:
    data = {key: value for key, value in scenario.to_json().items() if value not in ("", {})}
    return orjson.dumps({"kind": KIND, "version": __version__, **data}, option=orjson.OPT_INDENT_2)


def read_scenario_file(name: str, content: bytes) -> Scenario:
    """A refusal names the file."""
    try:
        scenario = read_scenario(file_table(content))
        to_link(scenario)  # the page keeps a scenario in its link, so it has to fit there
    except InputError as error:
        raise InputError("{file} was not loaded. {reason}", file=name, reason=error_text(error)) from None
    return scenario
