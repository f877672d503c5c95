"""Run the tests on the oldest or the newest dependencies that pyproject.toml allows.

Needs uv. Further arguments go to pytest.
"""

import argparse
import os
import subprocess
import sys
import tempfile
import tomllib
from pathlib import Path

import bundle
from environment import ROOT


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("which", choices=("oldest", "newest"))
    parser.add_argument("--python", default=sys.executable, help="the Python to use")
    arguments, for_pytest = parser.parse_known_args()
    bundle.require("uv", "Run: pip install uv")
    needs = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    pins = [need.replace(">=", "==") for need in needs] if arguments.which == "oldest" else needs
    with tempfile.TemporaryDirectory(prefix="fatlab-versions-") as folder:
        python = Path(folder, "Scripts/python.exe" if os.name == "nt" else "bin/python")
        bundle.run("uv", "venv", "--quiet", "--seed", "--python", arguments.python, folder)
        bundle.run("uv", "pip", "install", "--python", python, "-e", ".[dev]", *pins, cwd=ROOT)
        return subprocess.call([python, "-m", "pytest", "-q", *for_pytest], cwd=ROOT)


if __name__ == "__main__":
    sys.exit(main())
