"""Build the Windows installer, on Debian or Ubuntu. Needs micromamba and NSIS."""

import argparse
import io
import shutil
import sys
import zipfile
from pathlib import Path

import bundle
import notices
from bundle import HERE, PYTHON, VERSION
from environment import CONSTRAINTS

_MAIN = "from fatlab.cli.main import main\nmain()\n"
_ROOM_FOR_BYTECODE = len("__pycache__/.cpython-311c.1234567890123")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="compress less, for a trial")
    with bundle.workshop(parser) as (work, arguments):
        bundle.require("makensis", "Run: sudo apt-get install nsis")
        _fill(work, folder := work / "fatlab")
        (work / "delete.nsh").write_text(deletions(folder), "utf-8-sig")
        files = [path for path in folder.rglob("*") if path.is_file()]
        longest = max(len(str(file.relative_to(folder))) for file in files if file.suffix == ".py")
        settings = {
            "VERSION": VERSION,
            "WORK": work,
            "COMPRESSOR": "zlib" if arguments.quick else "lzma",
            "KILOBYTES": sum(file.stat().st_size for file in files) // 1024,
            "LONGEST_FOLDER": 258 - longest - _ROOM_FOR_BYTECODE,
        }
        print("Packing", flush=True)
        defines = (f"-D{name}={value}" for name, value in settings.items())
        bundle.run("makensis", "-V2", "-WX", *defines, HERE / "windows" / "setup.nsi")
        target = arguments.output / f"fatlab-{VERSION}-windows-setup.exe"
        bundle.deliver(work / "packed.exe", target)


def _fill(work: Path, folder: Path) -> None:
    runtime = folder / "runtime"

    def place(file: Path) -> Path | None:
        if file.suffix in (".pyc", ".pdb") or file.name.startswith(("_test", "_tkinter", "api-ms")):
            return None
        if file.parts[0] in ("Lib", "DLLs"):
            return runtime / file
        if file.parent == Path("Library", "bin") and file.suffix == ".dll":
            return runtime / file.name
        return runtime / file if len(file.parts) == 1 and file.suffix in (".dll", ".exe") else None

    found = bundle.add_python(work, "win-64", place)
    found += bundle.add_fatlab(work, "x86_64-pc-windows-msvc", runtime / "Lib" / "site-packages")
    found += _add_command(work, folder / "fatlab.exe")
    bundle.isolate(runtime / f"python{PYTHON.replace('.', '')}", "Lib", "DLLs", "Lib/site-packages")
    bundle.add_papers(folder, found)
    shutil.copy(HERE / "warm_up.py", runtime)
    bundle.uv(
        work,
        *("pip", "install", "typst", "pillow", "--target", work / "drawing"),
        *("--constraint", CONSTRAINTS, "--python", sys.executable),
    )
    drawing = (HERE / "windows" / "make_icon.py", bundle.ICON, runtime / "fatlab.ico")
    bundle.run(sys.executable, *drawing, env={"PYTHONPATH": str(work / "drawing")})


def _add_command(work: Path, program: Path) -> list[notices.Notice]:
    """The launcher that pip gives to scripts: distlib's, a line that names Python, and a zip."""
    site = work / "launcher"
    bundle.uv(
        work, "pip", "install", "distlib==0.4.0", "--target", site, "--python", sys.executable
    )
    with zipfile.ZipFile(script := io.BytesIO(), "w") as archive:
        archive.writestr("__main__.py", _MAIN)
    launcher = (site / "distlib" / "t64.exe").read_bytes()
    program.write_bytes(launcher + b"#!<launcher_dir>\\runtime\\python.exe\r\n" + script.getvalue())
    return notices.of_wheels(site)


def deletions(folder: Path) -> str:
    """NSIS commands that delete what was installed or compiled, and no file of a user."""
    lines = []
    for path in sorted(folder.rglob("*"), reverse=True):
        name = "$INSTDIR\\" + "\\".join(path.relative_to(folder).parts).replace("$", "$$")
        if path.is_file():
            lines.append(f'Delete "{name}"')
            continue
        lines.append(f'RMDir /r "{name}\\__pycache__"')
        if "fatlab" in path.relative_to(folder).parts:
            lines += [f'Delete "{name}\\compiled\\*.nb?"', f'RMDir "{name}\\compiled"']
        lines.append(f'RMDir "{name}"')
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    main()
