"""Install the solvers that prove the exports, and run the tests that need them.

All go into `.venv`, from PyPI and conda-forge; fatlab needs none of them to run. With
--code-aster, code_aster (0.9 GB) is installed and run too. Other arguments go to pytest.
"""

import os
import shutil
import subprocess
import sys

import environment
import qt_libraries

LIBRARIES = (
    "ansys-dyna-core==0.12.1",
    "ansys-materials-manager==0.4.0",
    "ansys-units==0.15.0",
    "neml==1.5.4",
    "openseespy==3.7.1.2",
    "pylife==2.3.1",
)
PROGRAMS = {"solvers": ("calculix=2.23", "mfront=5.1.0"), "code-aster": ("code-aster=18.1.8",)}
"""By their folder in `.venv`."""


def install(*, code_aster: bool = False) -> None:
    """From then on, a test fails if it does not find what was installed."""
    pip = [str(environment.PYTHON), "-m", "pip", "install", "-q", "--disable-pip-version-check"]
    _run([*pip, "--constraint", str(environment.CONSTRAINTS), *LIBRARIES])
    conda = next(filter(None, map(shutil.which, ("micromamba", "mamba", "conda"))), None)
    if conda is None:
        print("There is no micromamba, mamba or conda, so the tests of programs will be skipped.")
        return
    folders = list(PROGRAMS) if code_aster else ["solvers"]
    for folder in folders:
        home, wanted = environment.HOME / folder, " ".join(PROGRAMS[folder])
        stamp = home / "installed"
        if not stamp.exists() or stamp.read_text() != wanted:
            print(f"Installing {wanted} in {home}", flush=True)
            shutil.rmtree(home, ignore_errors=True)
            channel = ["--override-channels", "-c", "conda-forge"]
            _run([conda, "create", "-y", "-q", "-p", str(home), *channel, *PROGRAMS[folder]])
            stamp.write_text(wanted)
    os.environ["FATLAB_REQUIRED"] = " ".join(folders)


def _run(command: list[str]) -> None:
    """A download may fail once."""
    if not any(subprocess.call(command, cwd=environment.ROOT) == 0 for _ in range(2)):
        sys.exit("A solver could not be installed (see above). Check the network, and run again.")


def main() -> int:
    environment.prepare(checks=True)
    qt_libraries.ensure(qt_libraries.ALWAYS)
    install(code_aster="--code-aster" in sys.argv)
    others = [argument for argument in sys.argv[1:] if argument != "--code-aster"]
    pytest = [str(environment.PYTHON), "-m", "pytest", "-q", "-m", "solver", *others]
    return subprocess.call(pytest, cwd=environment.ROOT)


if __name__ == "__main__":
    sys.exit(main())
