"""Imports point one way and form no cycle, and the code keeps clear of what could run a stranger's text."""

import ast
import sys
import tomllib
from graphlib import CycleError, TopologicalSorter
from importlib.metadata import packages_distributions
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from tests.support.programs import ROOT

WEB = ("dash", "flask", "plotly", "werkzeug")
FORBIDDEN = {
    "engine": (*WEB, "app", "bionomic", "tests"),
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
PACKAGES = ("app", "bionomic", "engine")
NOWHERE = ("pickle", "shelve", "marshal", "xpplab", "sympy.sympify", "sympy.parse_expr", "sympy.parsing")


def imports(folder, root=ROOT):
    """Each imported name in full, with the file that imports it, even within a function or only for types."""
    for path in (root / folder).rglob("*.py"):
        place = path.relative_to(root)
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


def test_the_python_api_needs_nothing_of_the_app():
    banned = tuple(f"{name}." for name in (*WEB, "app", "tests", *NOWHERE))
    assert [(name, place) for name, place in imports("bionomic") if f"{name}.".startswith(banned)] == []


def module_name(place):
    return ".".join(Path(place).with_suffix("").parts).removesuffix(".__init__")


def import_cycle(packages, root=ROOT):
    """Modules that each import the next, back to the first; or None."""
    files = (path for package in packages for path in (root / package).rglob("*.py"))
    needs = {module_name(path.relative_to(root)): set() for path in files}
    for name, place in (found for package in packages for found in imports(package, root)):
        importer, parts = module_name(place), name.split(".")
        run = [module for k in range(len(parts)) if (module := ".".join(parts[: k + 1])) in needs]
        # An import runs each package on the way too, but those around the importer have started already.
        needs[importer].update(run[-1:], (each for each in run if not f"{importer}.".startswith(f"{each}.")))
    try:
        TopologicalSorter(needs).prepare()
    except CycleError as error:
        return error.args[1][::-1]
    return None


def test_imports_form_no_cycle():
    cycle = import_cycle(PACKAGES)
    assert cycle is None, " imports ".join(cycle)


@pytest.mark.parametrize(
    ("files", "members"),
    [
        ({"a": "import p.b", "b": "def f():\n    from p.a import g"}, {"p.a", "p.b"}),
        ({"a": "from . import b", "b": "if TYPE_CHECKING:\n    from .a import A"}, {"p.a", "p.b"}),
        ({"__init__": "from p.a import f", "a": "from p import g"}, {"p", "p.a"}),
        ({"a": "from p.q.b import f", "q/b": "", "q/__init__": "import p.a"}, {"p.a", "p.q"}),
        ({"__init__": "from p import a", "a": "from p import b", "b": "import os"}, set()),
    ],
    ids=["in a function", "for types", "through its package", "through a package on the way", "none"],
)
def test_hidden_cycles_are_found(tmp_path, files, members):
    (tmp_path / "p/q").mkdir(parents=True)
    for name, source in files.items():
        (tmp_path / f"p/{name}.py").write_text(source)
    assert set(import_cycle(["p"], tmp_path) or ()) == members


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

    libraries = {name.split(".")[0] for folder in PACKAGES for name, _ in imports(folder)}
    providers, names = packages_distributions(), {canonicalize_name(each.name) for each in declared}
    for library in libraries - sys.stdlib_module_names - set(PACKAGES):
        assert names & set(map(canonicalize_name, providers[library])), f"{library} is not in pyproject.toml"
