"""`make` picks an interpreter that the libraries are built for, or only says what to install."""

import json
import runpy
import shutil
import subprocess
import sys
import tomllib

import pytest

from tests.support.programs import ROOT, unavailable

SCRIPT = runpy.run_path(str(ROOT / ".ci" / "make_venv.py"))
LINUX = {
    "version": "3.12",
    "standard": True,
    "system": "linux",
    "release": [2, 36],
    "processor": "x86_64",
    "bits": 64,
    "venv": True,
}
MAC = {"system": "darwin", "release": [14, 5], "processor": "arm64"}


def make(folder, pythons, *arguments):
    """With only these interpreters on the path. Each runs files for real, and otherwise plays its part."""
    (folder / "bin").mkdir()
    shutil.copytree(ROOT / ".ci", folder / ".ci")
    shutil.copy(ROOT / "Makefile", folder)
    (folder / "bin" / "rm").symlink_to(shutil.which("rm"))
    for name, facts in pythons.items():
        (folder / "bin" / name).write_text(
            "#!/bin/sh\ncase $1 in -3.*) shift;; esac\n"
            f"case $1 in\n-c) echo '{json.dumps(LINUX | facts)}';;\n-m) echo {name} > chosen;;\n"
            f'*) exec "{sys.executable}" -IS "$@";;\nesac\n'
        )
        (folder / "bin" / name).chmod(0o755)
    command = [shutil.which("make") or unavailable("make"), ".venv/pyvenv.cfg", *arguments]
    return subprocess.run(command, cwd=folder, env={"PATH": folder / "bin"}, capture_output=True, text=True)


@pytest.mark.parametrize(
    ("pythons", "arguments", "chosen"),
    [
        ({"python3": {}, "python3.14": {"version": "3.14"}}, [], "python3"),
        ({"python3": {"version": "3.15"}, "python3.12": {}}, [], "python3.12"),
        ({"python3": {"version": "3.9"}, "python3.12": {}}, [], "python3.12"),
        ({"python3": {"venv": False}, "python3.12": {}}, [], "python3.12"),
        ({"python3": MAC | {"processor": "x86_64"}, "python3.12": MAC}, [], "python3.12"),
        ({"py": {"system": "win32", "processor": "amd64", "release": []}}, [], "py"),
        ({"python3": {}, "mine": {}}, ["PYTHON=mine"], "mine"),
    ],
)
def test_a_suitable_interpreter_is_picked(tmp_path, pythons, arguments, chosen):
    assert make(tmp_path, pythons, *arguments).returncode == 0
    assert (tmp_path / "chosen").read_text().strip() == chosen


@pytest.mark.parametrize(
    ("facts", "advice"),
    [
        (None, "Python 3.11 to 3.14"),
        ({"version": "3.15"}, "Python 3.11 to 3.14"),
        ({"version": "3.10"}, "Python 3.11 to 3.14"),
        ({"standard": False}, "standard build"),
        ({"venv": False}, "install python3.12-venv"),
        (MAC | {"processor": "x86_64"}, "Docker"),
        ({"release": []}, "glibc"),
        ({"bits": 32}, "64-bit"),
    ],
)
def test_otherwise_one_sentence_says_what_to_install(tmp_path, facts, advice):
    ended = make(tmp_path, {"python3": facts} if facts else {})
    sentence, from_make = ended.stderr.splitlines()
    assert ended.returncode and advice in sentence and from_make.startswith("make")
    assert not (tmp_path / "chosen").exists()


def test_this_interpreter_passes_and_the_same_versions_are_claimed_everywhere():
    assert SCRIPT["choose"]([[sys.executable]]) == [sys.executable]
    first, *_, last = SCRIPT["VERSIONS"]
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    assert project["requires-python"] == f">={first},<3.{int(last[2:]) + 1}"
    for page in ("README.md", "docs/deployment.md", "Makefile"):
        assert f"Python {first} to {last}" in (ROOT / page).read_text("utf-8")
