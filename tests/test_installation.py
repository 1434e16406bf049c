"""Installed outside the checkout, from a wheel or from a git URL, Bionomic serves the whole page."""

import json
import os
import shutil
import subprocess
import sys
import sysconfig
import venv
from contextlib import ExitStack
from pathlib import Path

import pytest
import requests

from app.language import model_text, speaking
from app.lessons import lesson_named
from app.scenario import edited, from_preset
from engine.fishery.fitting import example_series
from engine.precompile.inventory import folder_of, kernels
from tests.support.dashboard import dashboard
from tests.support.programs import OBEYING_PERMISSIONS, ROOT, Server, eventually
from tests.support.proxy import reverse_proxy
from tests.support.sweeps import sampled

SHIPPED = {"app": "app", "bionomic": "bionomic", "engine": "engine", "assets": "app/_assets"}


def run(*command, cwd):
    env = {name: value for name, value in os.environ.items() if not name.startswith(("GIT_", "PYTHONPATH"))}
    finished = subprocess.run(command, cwd=cwd, env=env, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stdout + finished.stderr
    return finished.stdout


def files_in(folder):
    return {path.relative_to(folder) for path in folder.rglob("*") if path.is_file()}


@pytest.fixture(scope="module")
def repository(tmp_path_factory):
    """The working tree as it would be committed."""
    folder = tmp_path_factory.mktemp("repository")
    for name in SHIPPED:
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    run("git", "init", "-q", cwd=folder)
    run("git", "add", ".", cwd=folder)
    identity = ("-c", "user.name=test", "-c", "user.email=test@example.org", "-c", "commit.gpgsign=false")
    run("git", *identity, "commit", "-qm", "Snapshot", cwd=folder)
    return folder


def install(source, repository, folder):
    """Into a new environment that borrows this one's libraries. Returns its packages and its command."""
    environment = folder / "environment"
    venv.create(environment, symlinks=True)
    packages = Path(sysconfig.get_path("purelib", "venv", {"base": environment}))
    (packages / "libraries.pth").write_text(sysconfig.get_path("purelib"))
    options = ("--no-deps", "--no-index", "--no-build-isolation", "--ignore-installed", "--no-compile")
    run(environment / "bin" / "python", "-m", "pip", "install", *options, source, cwd=environment)
    for name, installed in SHIPPED.items():
        assert files_in(repository / name) <= files_in(packages / installed)
    origin = "import app, bionomic, engine; print(*app.__path__, *bionomic.__path__, *engine.__path__)"
    found = run(environment / "bin" / "python", "-I", "-c", origin, cwd=folder)
    assert found.split() == [str(packages / name) for name in ("app", "bionomic", "engine")]
    # Compiling again would take a minute and show nothing about the package.
    for name, kernel in kernels().items():
        target = (packages / name.replace(".", "/")).parents[1] / "__pycache__"
        target.mkdir(exist_ok=True)
        for path in folder_of(kernel).glob(f"{name}-*.nb[ic]"):
            shutil.copy(path, target)
    return packages, environment / "bin" / "bionomic"


def check_page(browser, address):
    with dashboard(browser, address, locale="es") as d:
        d.open(query="?lesson=open-access&step=1")
        with speaking("es"):
            title = model_text(lesson_named("open-access").steps[0].title)
        assert title != lesson_named("open-access").steps[0].title
        assert title in d.page.locator(".lesson").inner_text()
        assert d.page.locator(".page").evaluate("node => getComputedStyle(node).display") == "grid"
        d.show(edited(from_preset("gause"), {"tab": "tipping"}))
        assert d.traces("diagram") and d.page.locator(".notice, .job").count() == 0
        d.tab("model").page.locator("mjx-container").first.wait_for(state="attached")
        assert d.errors == []
        assert all(each.startswith((address, "data:", "blob:")) for each in d.requests)


def check_commands(command, folder):
    def result(*arguments):
        return json.loads(run(command, *arguments, "--json", cwd=folder))

    shutil.copy(ROOT / "tests" / "release" / "scenarios" / "policies.json", folder)
    series = example_series()
    rows = zip(series.years, series.catch, series.indices[0], strict=False)
    (folder / "stock.csv").write_text("year,catch,cpue\n" + "".join(f"{y},{c},{i}\n" for y, c, i in rows))
    managed = result("manage", "policies.json", "--report", "brief.html")
    assert managed["verdict"]["text"] and "<figure" in (folder / "brief.html").read_text("utf-8")
    assert result("advise", "policies.json", "--lever", "quota", "--rebuild-by", "20", "--chance", "0.5")[
        "level"
    ]
    assert result("optimal", "gordon-schaefer", "--max-effort", "4000")["steady_state"]["x"] > 3000
    low, high = result("fit", "stock.csv", "--method", "state-space")["intervals"]["msy"]
    assert low < 1350 < high
    program = "import bionomic; print(sum(e.stable for e in bionomic.equilibria('gordon-schaefer')))"
    assert run(command.with_name("python"), "-I", "-c", program, cwd=folder) == "1\n"


@pytest.mark.parametrize("use", sampled(["page", "commands"], "page"))
def test_from_a_wheel_behind_a_proxy(repository, tmp_path, browser, use):
    run(sys.executable, "-m", "build", "--no-isolation", "--outdir", tmp_path, cwd=repository)
    (wheel,) = tmp_path.glob("*.whl")
    _, command = install(wheel, repository, tmp_path)
    if use == "commands":
        check_commands(command, tmp_path)
        return
    env = {
        "PYTHONPATH": "",
        "NUMBA_CACHE_DIR": "",
        "BIONOMIC_PATH_PREFIX": "/tools/fish",
        "BIONOMIC_PROXIES": "1",
    }
    with Server(env, [command], cwd=tmp_path) as server, reverse_proxy(server, "/tools/fish") as address:
        check_page(browser, address)
        assert server.stop() == 0 and "Compiling" not in server.log


@pytest.mark.sweep
def test_from_git_into_a_folder_that_is_then_read_only(repository, tmp_path, browser):
    packages, command = install(f"git+{repository.as_uri()}", repository, tmp_path)
    check_commands(command, tmp_path)
    # One kernel is left out, so that it has to be compiled and kept somewhere else.
    for kernel in packages.rglob("*.kernels.smallest_capacities-*"):
        kernel.unlink()
    run("chmod", "-R", "a-w", packages, cwd=tmp_path)
    server = Server({"PYTHONPATH": "", "NUMBA_CACHE_DIR": ""}, [*OBEYING_PERMISSIONS, command], cwd=tmp_path)
    with ExitStack() as stack:
        stack.callback(run, "chmod", "-R", "u+w", packages, cwd=tmp_path)
        stack.push(server.launch())
        eventually(lambda: "Compiling" in server.log)
        assert f"will open at {server.url}" in server.log
        waiting = requests.get(server.url, headers={"Accept-Language": "es"})
        assert (waiting.status_code, waiting.headers["Refresh"]) == (
            503,
            "2",
        ) and "compilando" in waiting.text
        check_page(browser, server.wait_until_ready().url)
        assert list((server.directory / "cache" / "kernels").rglob("*.kernels.smallest_capacities-*"))
