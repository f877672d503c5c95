"""Install, use and uninstall the Windows installer under Wine 10 or newer.

Needs a display, xdotool, ImageMagick and MinGW's gcc.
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
EXAMPLES = f"{FOLDER}/fatlab/runtime/Lib/site-packages/fatlab/data_examples"
APPS_KEY = r"HKCU\Software\Microsoft\Windows\CurrentVersion\Uninstall\fatlab"
TYPE_KEY = r"HKCU\Software\Classes\.fatlab"
WORKER = (
    "import sys, loky; from fatlab.cli import streams; sys.stderr = None; streams.prepare(); "
    "loky.ProcessPoolExecutor(1).submit(int).result()"
)
STAND_INS = {
    # Qt links to ICU. Wine aborts if one of the missing functions is ever called.
    "icuuc.dll": "",
    # Qt asks for the screen's colour profile, and is told that there is none.
    "mscms.dll": "void *OpenColorProfileW(void) { return 0; }",
}


class Wine:
    """A fresh Windows 10, mended where Wine lacks a part of it."""

    def __init__(self, prefix: Path) -> None:
        self.drive = prefix / "drive_c"
        self.environment = {
            **os.environ,
            "WINEPREFIX": str(prefix),
            "WINEDEBUG": "-all",
            # numpy needs complex functions that only Microsoft's C library, in the bundle, has.
            "WINEDLLOVERRIDES": "ucrtbase,mscms=n,b;mscoree,mshtml=;winemenubuilder.exe=",
        }
        self.run("wineboot", "--init")
        for name, source in STAND_INS.items():
            library = self.drive / "windows" / "system32" / name
            compiler = ("x86_64-w64-mingw32-gcc", "-shared", "-x", "c", "-", "-o", str(library))
            subprocess.run(compiler, input=source, text=True, check=True)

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


def install(wine: Wine, setup: Path) -> None:
    """In the usual folder, since Wine's shortcuts cannot hold non-Latin letters."""
    status, _ = wine.run(setup, "/S")
    expect("it installs silently, and passes its self-test", status == 0, status)
    (menu,) = wine.drive.glob("users/*/AppData/**/Start Menu/Programs/fatlab")
    wine.start("start", "/unix", menu / "fatlab.lnk")
    expect("the Start menu's entry opens the window", soon(lambda: has_window("^fatlab$")))
    expect("the installer refuses while that is open", wine.run(setup, "/S")[0] == 2)
    wine.end()


def move(wine: Wine, setup: Path) -> None:
    """NSIS wants its last argument unquoted, so that is passed word by word."""
    (usual,) = wine.drive.glob("users/*/AppData/Local/Programs/fatlab")
    status, _ = wine.run(setup, "/S", *rf"/D=C:\{FOLDER}\fatlab".split())
    expect(f"it installs under '{FOLDER}'", status == 0, status)
    expect("  and removes the older copy", not usual.exists(), list(usual.rglob("*"))[:20])


def use(wine: Wine) -> None:
    def fatlab(*arguments: str) -> None:
        status, output = wine.run(wine.drive / FOLDER / "fatlab" / "fatlab.exe", *arguments)
        claim = f"fatlab {arguments[0]} -o {Path(arguments[-1]).name} works, and compiles nothing"
        expect(claim, status == 0 and "Compiling" not in output, output)

    shutil.rmtree(next(wine.drive.glob("users/*/AppData/Local/fatlab/Cache")))
    fatlab("demo", "-o", FOLDER)
    card = json.loads((wine.drive / FOLDER / "card.json").read_bytes())
    expect(f"  the card has {len(card['fits'])} fits", card["fits"])
    fatlab("selftest", "-o", f"{FOLDER}/fatlab/record.txt")
    fatlab("card", f"{EXAMPLES}/synthetic-steel", "-o", f"{EXAMPLES}/report.pdf")
    fatlab("card", f"{EXAMPLES}/synthetic-steel", "-o", study := f"{FOLDER}/steel.fatlab")
    fatlab("export", study, "--to", "abaqus", "-o", f"{FOLDER}/steel.inp")
    load = ("--criterion", "energy", "--sinusoid", "eps_a=0.004", "--poisson", "0.3")
    fatlab("assess", study, *load, "-o", f"{FOLDER}/check.xlsx")
    status, _ = wine.run(wine.drive / FOLDER / "fatlab/runtime/pythonw.exe", "-c", WORKER)
    expect("with no console, it can start the processes that read large folders", status == 0)


def open_study(wine: Wine, picture: Path) -> None:
    for name in (".fatlab", "fatlab.study"):  # unlike Windows, Wine overlooks a user's file types
        wine.run("reg", "copy", rf"HKCU\Software\Classes\{name}", rf"HKCR\{name}", "/s", "/f")
    wine.start("start", "/unix", wine.drive / FOLDER / "steel.fatlab")
    expect("a study opens by its file type", soon(lambda: has_window("steel.*fatlab")))
    time.sleep(10)
    subprocess.call(["import", "-window", "root", picture])
    wine.end()


def uninstall(wine: Wine) -> None:
    home = wine.drive / FOLDER / "fatlab"
    wine.run(home / "uninstall.exe", "/S")
    expect("it uninstalls silently", soon(lambda: wine.run("reg", "query", APPS_KEY)[0]))
    expect("  with its file type", wine.run("reg", "query", TYPE_KEY)[0])
    expect("  and its menu entries", not list(wine.drive.glob("users/**/fatlab*.lnk")))
    left = sorted(path.name for path in home.rglob("*") if path.is_file())
    expect("  and leaves the user's files alone", left == ["record.txt", "report.pdf"], left)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("setup", type=Path, help="a picture of the window is put beside it")
    setup = parser.parse_args().setup.resolve()
    with tempfile.TemporaryDirectory(prefix="fatlab-wine-") as prefix:
        wine = Wine(Path(prefix))
        try:
            install(wine, setup)
            move(wine, setup)
            use(wine)
            open_study(wine, setup.with_suffix(".png"))
            uninstall(wine)
        finally:
            wine.end()


if __name__ == "__main__":
    main()
