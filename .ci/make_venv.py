"""Makes .venv with a Python for which the pinned libraries have wheels, or says what to install.

Without a wheel, pip would start a build from source that fails minutes later. Any Python 3 can run this file.
An argument names the only interpreter to try.
"""

import json
import subprocess
import sys

VERSIONS = ("3.11", "3.12", "3.13", "3.14")
PROCESSORS = {"linux": ("x86_64", "aarch64"), "darwin": ("arm64",), "win32": ("amd64",)}
OLDEST = {"linux": [2, 28], "darwin": [12]}  # of glibc and of macOS
SYSTEMS = "64-bit Linux with glibc 2.28 or later, macOS 12 or later on Apple silicon, or Windows on x86-64"

_QUESTION = """
import importlib.util, json, platform, sys, sysconfig
release = platform.mac_ver()[0] or (platform.libc_ver()[1] if platform.libc_ver()[0] == "glibc" else "")
print(json.dumps({
    "version": "%d.%d" % sys.version_info[:2],
    "standard": sys.implementation.name == "cpython" and not sysconfig.get_config_var("Py_GIL_DISABLED"),
    "system": sys.platform,
    "release": [int(part) for part in release.split(".")[:2] if part.isdigit()],
    "processor": sysconfig.get_platform()[4:] if sys.platform == "win32" else platform.machine(),
    "bits": 64 if sys.maxsize > 2**32 else 32,
    "venv": bool(importlib.util.find_spec("ensurepip")),
}))
"""


def candidates() -> list:
    """Commands, the user's usual one first."""
    names = ["python3", "python"] + ["python" + version for version in reversed(VERSIONS)]
    return [[name] for name in names] + [["py", "-" + version] for version in reversed(VERSIONS)]


def describe(command: list) -> dict:
    """Empty if there is no such interpreter."""
    try:
        answer = subprocess.check_output([*command, "-c", _QUESTION], stderr=subprocess.DEVNULL, timeout=60)
        return json.loads(answer.decode())
    except (OSError, ValueError, subprocess.SubprocessError):
        return {}


def has_wheels_for_system(python: dict) -> bool:
    system = python["system"]
    return (
        python["processor"] in PROCESSORS.get(system, ())
        and python["bits"] == 64
        and python["release"] >= OLDEST.get(system, [])
    )


def choose(commands: list) -> list:
    """The first suitable command. Exits with one sentence if there is none."""
    found = []
    for command in commands:
        python = describe(command)
        if python:
            python["fits"] = python["version"] in VERSIONS and python["standard"]
            if python["fits"] and python["venv"] and has_wheels_for_system(python):
                return command
            found.append(python)
    sys.exit(advice(found))


def advice(found: list) -> str:
    usable = [python for python in found if has_wheels_for_system(python)]
    if found and not usable:
        return (
            "Bionomic's libraries are not built for this system and Python: install Docker and use the "
            "Dockerfile, or a Python made for " + SYSTEMS + "."
        )
    for python in usable:
        if python["fits"]:
            package = "python" + python["version"] + "-venv"
            return "This Python cannot make environments: install " + package + ", then run make again."
    return (
        "Bionomic needs the standard build of Python " + VERSIONS[0] + " to " + VERSIONS[-1] + ": install "
        "one, then run make again, naming it if need be, as in: make run PYTHON=python" + VERSIONS[-1]
    )


def main(named: list) -> None:
    sys.exit(subprocess.call([*choose([named] if named else candidates()), "-m", "venv", ".venv"]))


if __name__ == "__main__":
    main(sys.argv[1:])
