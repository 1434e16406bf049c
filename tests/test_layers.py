"""Imports point one way, and the code keeps clear of what could run a stranger's text."""

import ast
import sys
import tomllib
from importlib.metadata import packages_distributions

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.programs import ROOT

WEB = ("dash", "flask", "plotly", "werkzeug")
FORBIDDEN = {
    "engine": (*WEB, "app", "tests"),
    "engine/model": (
        "engine.catalog",
        "engine.dynamics",
        "engine.continuation",
        "engine.fishery",
        "engine.runtime",
    ),
    "engine/dynamics": ("engine.fishery", "engine.runtime"),
    "engine/continuation": ("engine.fishery", "engine.runtime"),
    "engine/fishery": ("engine.runtime",),
    "engine/runtime": ("engine.model", "engine.dynamics", "engine.continuation", "engine.fishery"),
    "app": ("numba", "llvmlite", "scipy", "sympy", "tests"),
    "app/figures": ("app.tabs", "app.server", "app.serving"),
    "app/components": ("app.tabs", "app.server"),
    "app/wording": (*WEB, "app.components", "app.figures", "app.page", "app.shell", "app.tabs"),
}
NOWHERE = ("pickle", "shelve", "marshal", "xpplab", "sympy.sympify", "sympy.parse_expr", "sympy.parsing")


def imports(folder):
    """Each imported name in full, with the file that imports it."""
    for path in (ROOT / folder).rglob("*.py"):
        place = path.relative_to(ROOT)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from ((alias.name, str(place)) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                parents = place.parts[: -node.level] if node.level else ()
                for alias in node.names:
                    yield ".".join(filter(None, (*parents, node.module, alias.name))), str(place)


@pytest.mark.parametrize("folder", FORBIDDEN)
def test_imports_point_one_way(folder):
    found = list(imports(folder))
    banned = tuple(f"{name}." for name in FORBIDDEN[folder] + NOWHERE)
    assert found
    assert [(name, place) for name, place in found if f"{name}.".startswith(banned)] == []


def test_every_library_that_is_imported_is_declared_and_pinned():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    declared = list(map(Requirement, project["dependencies"] + project["optional-dependencies"]["redis"]))
    lines = [
        line
        for name in ("", "-redis")
        for line in (ROOT / f"requirements{name}.txt").read_text().splitlines()
    ]
    pins = {canonicalize_name(pin.name): pin for pin in (Requirement(line) for line in lines if "==" in line)}
    for requirement in declared:
        (pin,) = pins[canonicalize_name(requirement.name)].specifier
        assert pin.version in requirement.specifier, requirement

    libraries = {name.split(".")[0] for folder in ("app", "engine") for name, _ in imports(folder)}
    providers, names = packages_distributions(), {canonicalize_name(each.name) for each in declared}
    for library in libraries - sys.stdlib_module_names - {"app", "engine"}:
        assert names & set(map(canonicalize_name, providers[library])), f"{library} is not in pyproject.toml"
