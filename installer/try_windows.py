"""Install, use and uninstall the Windows installer under Wine 10 or newer.

Needs a display, xdotool and ImageMagick: xvfb-run python3 installer/try_windows.py SETUP.exe
"""

import argparse
import json
import os
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

FOLDER = "Prüf labor 試験"
APPS_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\fatlab"
TYPE_KEY = r"HKCU\Software\Classes\.fatlab"


class Wine:
    """A fresh Windows 10, mended in two places where Wine lacks a part of it."""

    def __init__(self, prefix: Path) -> None:
        self.drive = prefix / "drive_c"
        self.environment = {
            **os.environ,
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            # numpy needs complex functions that only Microsoft's C library, in the bundle, has.
            "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml=;winemenubuilder.exe=",
        }
        self.run("wineboot", "--init")
        # Qt links to Windows's ICU. Any library stands in: Wine aborts if ICU is ever called.
        system = self.drive / "windows" / "system32"
        stand_in = (system / "normaliz.dll").read_bytes().replace(b"Wine builtin DLL", bytes(16))
        (system / "icuuc.dll").write_bytes(stand_in)

    def start(self, *command: str | Path) -> subprocess.Popen[bytes]:
        quiet = subprocess.DEVNULL
        return subprocess.Popen(
            ["wine", *command], env=self.environment, stdin=quiet, stdout=quiet, stderr=quiet
        )

    def run(self, *command: str | Path) -> tuple[int, str]:
        """Its status and output. A pipe would stay open as long as Wine's server lives."""
        with tempfile.TemporaryFile() as output:
            status = subprocess.call(
                ["wine", *command],
                env=self.environment,
                cwd=self.drive if self.drive.exists() else None,
                stdin=subprocess.DEVNULL,
                stdout=output,
                stderr=output,
                timeout=1200,
            )
            output.seek(0)
            return status, output.read().decode("cp1252", "replace")

    def end(self) -> None:
        """End the programs of this prefix."""
        subprocess.call(["wineserver", "--kill"], env=self.environment)
        subprocess.call(["wineserver", "--wait"], env=self.environment)


def expect(claim: str, holds: object, detail: object = "") -> None:
    print(f"{'ok    ' if holds else 'FAILED'} {claim}", flush=True)
    if not holds:
        sys.exit(str(detail))


def soon(condition: Callable[[], object], seconds: int = 120) -> bool:
    deadline = time.monotonic() + seconds
    while not (met := bool(condition())) and time.monotonic() < deadline:
        time.sleep(0.5)
    return met


def has_window(title: str) -> bool:
    search = ["xdotool", "search", "--onlyvisible", "--name", title]
    return subprocess.call(search, stdout=subprocess.DEVNULL) == 0


def install(wine: Wine, setup: Path) -> tuple[int, str]:
    """NSIS wants its last argument unquoted, so that is passed word by word."""
    return wine.run(setup, "/S", *rf"/D=C:\{FOLDER}\fatlab".split())


def use(wine: Wine, home: Path) -> None:
    def fatlab(*arguments: str) -> str:
        status, output = wine.run(home / "fatlab.exe", *arguments)
        expect(f"fatlab {' '.join(arguments)}", status == 0, output)
        expect("  compiled nothing", "Compiling" not in output)
        return output

    shutil.rmtree(next(wine.drive.glob("users/*/AppData/Local/fatlab/Cache")))
    output = fatlab("demo", "-o", FOLDER)
    card = json.loads((home.parent / "card.json").read_bytes())
    expect(f"  wrote a card of {len(card['fits'])} fits", card["fits"], output)
    fatlab("selftest", "-o", f"{FOLDER}/fatlab/record.txt")
    examples = f"{FOLDER}/fatlab/runtime/Lib/site-packages/fatlab/data_examples"
    fatlab("card", f"{examples}/synthetic-steel", "-o", f"{examples}/mine.xlsx")


def open_window(wine: Wine, setup: Path, picture: Path) -> None:
    (shortcut,) = wine.drive.glob("users/*/AppData/**/Start Menu/Programs/fatlab/fatlab.lnk")
    wine.start("start", "/unix", shortcut)
    expect("the Start menu's entry opens the window", soon(lambda: has_window("^fatlab$")))
    expect("the installer refuses while it is open", install(wine, setup)[0] == 2)
    wine.end()
    wine.start(wine.drive / FOLDER / "fatlab/runtime/pythonw.exe", "-m", "fatlab", "demo")
    expect("the window opens the example", soon(lambda: has_window("steel")))
    time.sleep(5)
    subprocess.call(["import", "-window", "root", picture])
    wine.end()


def uninstall(wine: Wine, home: Path) -> None:
    wine.run(home / "uninstall.exe", "/S")
    expect("it is out of the registry", soon(lambda: wine.run("reg", "query", APPS_KEY)[0]))
    expect("  and so is the file type", wine.run("reg", "query", TYPE_KEY)[0])
    expect("it is out of the Start menu", not list(wine.drive.glob("users/**/fatlab*.lnk")))
    left = sorted(path.name for path in home.rglob("*") if path.is_file())
    expect("the user's files alone are left", left == ["mine.xlsx", "record.txt"], left)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("setup", type=Path, help="a picture of the window is put beside it")
    setup = parser.parse_args().setup.resolve()
    with tempfile.TemporaryDirectory(prefix="fatlab-wine-") as prefix:
        wine = Wine(Path(prefix))
        try:
            home = wine.drive / FOLDER / "fatlab"
            status, output = install(wine, setup)
            expect("it installs silently, and passes its self-test", status == 0, (status, output))
            (old := home / "runtime" / "Lib" / "__pycache__" / "old.pyc").touch()
            expect("it replaces itself", install(wine, setup)[0] == 0 and not old.exists())
            use(wine, home)
            open_window(wine, setup, setup.with_suffix(".png"))
            uninstall(wine, home)
        finally:
            wine.end()


if __name__ == "__main__":
    main()
