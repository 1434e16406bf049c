"""A program that imports the release's analysis functions, their inputs or their results keeps working."""

import dataclasses
from importlib import import_module
from inspect import Parameter, signature

import pytest

from tests.release.frozen import frozen

SURFACE = frozen("python.json")


def broken_calls(arguments, function):
    """How a call that fitted `arguments`, as in "a, b=..., *, c", could now fail or mean something else."""
    now = signature(function).parameters
    places = [name for name, each in now.items() if each.kind <= Parameter.POSITIONAL_OR_KEYWORD]
    by_name = [name for name, each in now.items() if each.kind is not Parameter.POSITIONAL_ONLY]
    words = [word for word in arguments.split(", ") if word]
    required, positional = set(), True
    for place, word in enumerate(word for word in words if word != "/"):
        name = word.strip("*").removesuffix("=...")
        if word.startswith("*"):
            positional = False
            if name and name not in now:
                yield f"{word} is gone"
            continue
        if positional and places[place : place + 1] != [name]:
            yield f"{name} is no longer argument {place + 1}"
        elif name not in by_name and word not in arguments.rpartition("/")[0].split(", "):
            yield f"{name} can no longer be given by name"
        if word == name:
            required.add(name)
    for name, each in now.items():
        gathers = each.kind in (Parameter.VAR_POSITIONAL, Parameter.VAR_KEYWORD)
        if each.default is Parameter.empty and not gathers and name not in required:
            yield f"{name} needs a default"


@pytest.mark.parametrize("path", SURFACE)
def test_it_imports_with_the_same_arguments_and_fields(path):
    module, name = path.split(":")
    found, old = getattr(import_module(module), name), SURFACE[path]
    if "arguments" in old:
        assert list(broken_calls(old["arguments"], found)) == []
    if "fields" in old:
        fields = getattr(found, "_fields", None) or [field.name for field in dataclasses.fields(found)]
        assert list(fields[: len(old["fields"])]) == old["fields"]
    for member, arguments in old.get("members", {}).items():
        assert hasattr(found, member)
        if arguments is not None:
            assert list(broken_calls(arguments, getattr(found, member))) == []


@pytest.mark.parametrize(
    ("function", "fits"),
    [
        (lambda a, b=1, *, c=2: 0, True),
        (lambda a, b=1, new=0, *, newer=0, c=2: 0, True),
        (lambda a, new=0, b=1, *, c=2: 0, False),
        (lambda a, b, *, c=2: 0, False),
        (lambda a, b=1, *, renamed=2: 0, False),
        (lambda a, b=1, *, c=2, new: 0, False),
        (lambda a, /, b=1, *, c=2: 0, False),
    ],
)
def test_the_comparison_allows_only_new_arguments_that_go_last_with_defaults(function, fits):
    assert fits != any(broken_calls("a, b=..., *, c=...", function))
