"""Other people's solvers, where installer/solvers.py puts them. A test skips without its own."""

import importlib
import importlib.util
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest


def _absent(name, folder="solvers"):
    flag = " --code-aster" if folder == "code-aster" else ""
    message = f"{name} is not installed: run python installer/solvers.py{flag}"
    required = folder in os.environ.get("FATLAB_REQUIRED", "").split()
    (pytest.fail if required else pytest.skip)(message)


def require(name):
    """A Python package, which is not imported."""
    try:
        found = importlib.util.find_spec(name)
    except ModuleNotFoundError:
        found = None
    if not found:
        _absent(name)


def library(name):
    require(name)
    return importlib.import_module(name)


def run(program, *arguments, cwd, folder="solvers", **variables):
    """The output of a program, which must end well."""
    home = Path(sys.prefix, folder)
    search = os.pathsep.join([str(home / "bin"), os.environ["PATH"]])
    if not (found := shutil.which(program, path=search)):
        _absent(program, folder)
    variables = {"PATH": search, "OMP_NUM_THREADS": "1", **variables}
    if home.is_dir():
        variables["TFELHOME"] = str(home)
    done = subprocess.run(
        [found, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | variables,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        timeout=600,
    )
    assert done.returncode == 0, done.stdout[-3000:]
    return done.stdout
