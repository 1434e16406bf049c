"""The API works beside a user's own modules, and leaves them to the user."""

import os
import subprocess
import sys

import pytest

from tests.support.programs import ROOT

SCRIPT = """
import sys
{first}
import bionomic
assert not {{"app", "dash", "flask", "plotly"}} & sys.modules.keys()
assert round(bionomic.equilibria("gordon-schaefer", {{"c": 900}})[-1].state["x"]) == 2250
import app, {own}
assert "MSY" in repr(bionomic.reference(bionomic.load_model("gordon-schaefer")))
from {own} import MINE
assert app.MINE and MINE and sys.modules["engine"] is engine
"""


@pytest.mark.parametrize(("own", "first"), [("engine", ""), ("engine.model", "import engine.model")])
def test_beside_the_users_own_app_and_engine(tmp_path, own, first):
    for name in ("app", own):
        path = tmp_path / f"{name.replace('.', '/')}.py"
        path.parent.mkdir(exist_ok=True)
        path.write_text(f"MINE = True\nprint('{name}')")
    if "." in own:
        (tmp_path / "engine" / "__init__.py").touch()
    command = [sys.executable, "-c", SCRIPT.format(own=own, first=first)]
    env = os.environ | {"PYTHONPATH": str(ROOT)}
    finished = subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)
    assert finished.returncode == 0, finished.stderr
    assert sorted(finished.stdout.split()) == ["app", own]


def test_kernels_go_to_the_cache_where_their_own_folder_cannot_be_written(tmp_path):
    (tmp_path / "file").touch()
    env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "file" / "x"), "BIONOMIC_CACHE_DIR": str(tmp_path)}
    script = "import bionomic, numba; print(numba.config.CACHE_DIR)"
    printed = subprocess.check_output([sys.executable, "-c", script], cwd=ROOT, env=env, text=True)
    assert printed.strip() == str(tmp_path / "kernels")
