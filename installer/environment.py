"""Make the checkout's private Python environment. Uses the standard library alone."""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
HOME = ROOT / ".venv"
PROGRAMS = HOME / ("Scripts" if os.name == "nt" else "bin")
PYTHON = PROGRAMS / ("python.exe" if os.name == "nt" else "python")
CONSTRAINTS = Path("installer", "constraints.txt")
OLDEST_PYTHON = (3, 11)


def prepare(*, checks: bool) -> None:
    """Install fatlab, with the tools of the checks if asked, unless that is done already."""
    if sys.version_info < OLDEST_PYTHON:
        sys.exit(f"fatlab needs Python 3.11 or newer; this is {sys.version.split()[0]}.")
    if not _works():
        _create()
    stamp = HOME / ("installed-checks" if checks else "installed")
    wanted = _fingerprint()
    if stamp.exists() and stamp.read_text() == wanted:
        return
    print(
        "Installing fatlab's dependencies. This happens once and takes a few minutes.", flush=True
    )
    target = ".[dev]" if checks else "."
    pip = [str(PYTHON), "-m", "pip", "install", "--quiet", "--disable-pip-version-check"]
    if subprocess.call([*pip, "--constraint", str(CONSTRAINTS), "--editable", target], cwd=ROOT):
        sys.exit("pip failed (see above). Check the network or proxy, then run this command again.")
    subprocess.call([str(PYTHON), "-m", "compileall", "-q", "fatlab", "app"], cwd=ROOT)
    stamp.write_text(wanted)


def _works() -> bool:
    try:
        probe = subprocess.run([str(PYTHON), "-c", "import pip"], capture_output=True, check=False)
    except OSError:
        return False
    return probe.returncode == 0


def _create() -> None:
    print(f"Creating {HOME}", flush=True)
    if subprocess.call([sys.executable, "-m", "venv", "--clear", str(HOME)]):
        sys.exit(
            f"Could not create {HOME}. Check that the folder is writable. "
            "On Debian or Ubuntu, first run: sudo apt-get install python3-venv"
        )


def _fingerprint() -> str:
    """Changes with the dependencies, and when the checkout moves: the install points at it."""
    files = (ROOT / "pyproject.toml", ROOT / CONSTRAINTS)
    return hashlib.sha256(os.fsencode(ROOT) + b"".join(f.read_bytes() for f in files)).hexdigest()
