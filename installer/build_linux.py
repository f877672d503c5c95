"""Build the self-contained Linux bundle. Needs micromamba, on x86-64 Debian or Ubuntu."""

import argparse
import os
import re
import shutil
import tarfile
from pathlib import Path

import bundle
from bundle import HERE, PYTHON, VERSION

# Qt needs these, and many desktops lack them.
_FOR_QT = [f"xcb-util-{name}" for name in ("cursor", "image", "keysyms", "renderutil", "wm")]
_LIBRARY = re.compile(r"lib/(lib[^/]+\.so\.\d+|libbz2\.so\.1\.0)")
_STANDARD = f"lib/python{PYTHON}"
_UNUSED_MODULES = ("readline", "_curses", "_tkinter", "nis", "_crypt", "_test")


def main() -> None:
    with bundle.workshop(argparse.ArgumentParser(description=__doc__)) as (work, arguments):
        folder = work / f"fatlab-{VERSION}"
        _fill(work, folder)
        _warm_up(work, folder / "runtime")
        print("Packing", flush=True)
        with tarfile.open(packed := work / "packed", "w:gz", compresslevel=6) as archive:
            archive.add(folder, folder.name, filter=_for_anyone)
        target = arguments.output / f"fatlab-{VERSION}-linux-x86_64.tar.gz"
        bundle.deliver(packed, target)


def _fill(work: Path, folder: Path) -> None:
    runtime = folder / "runtime"
    site = runtime / _STANDARD / "site-packages"

    def place(file: Path) -> Path | None:
        if _LIBRARY.fullmatch(str(file)):
            return site / "PySide6" / "Qt" / file if "xcb" in file.name else runtime / file
        is_standard = file.is_relative_to(_STANDARD) and file.suffix != ".pyc"
        return runtime / file if is_standard or file == Path("bin", f"python{PYTHON}") else None

    found = bundle.add_python(work, "linux-64", place, *_FOR_QT)
    found += bundle.add_fatlab(work, "x86_64-manylinux_2_34", site)
    bundle.remove(site.parent, (f"lib-dynload/{name}*" for name in _UNUSED_MODULES))
    python = (runtime / "bin" / f"python{PYTHON}").rename(runtime / "bin" / "python")
    bundle.isolate(python, *(f"../{_STANDARD}/{n}" for n in (".", "lib-dynload", "site-packages")))
    bundle.add_papers(folder, found)
    shutil.copy(bundle.ICON, runtime / "fatlab.svg")
    shutil.copy(HERE / "linux" / "menu_entry.py", runtime)
    for script in ("fatlab", "add-to-menu"):
        shutil.copyfile(HERE / "linux" / script, folder / script).chmod(0o755)


def _warm_up(work: Path, runtime: Path) -> None:
    """Python's code stays valid when files are copied, and the kernels' on any processor."""
    print("Compiling and testing", flush=True)
    python = runtime / "bin" / "python"
    own = {name: value for name, value in os.environ.items() if not name.startswith("NUMBA_")}
    own |= {"NUMBA_CPU_NAME": "generic", "XDG_CACHE_HOME": str(work / "cache")}
    by_content = ("-f", "--invalidation-mode", "checked-hash", "-s", str(runtime))
    bundle.run(python, "-m", "compileall", "-q", "-j0", *by_content, runtime / "lib")
    bundle.run(python, HERE / "warm_up.py", env=own)


def _for_anyone(entry: tarfile.TarInfo) -> tarfile.TarInfo:
    mode = 0o755 if entry.mode & 0o100 else 0o644
    entry.mode, entry.uid, entry.gid, entry.uname, entry.gname = mode, 0, 0, "", ""
    return entry


if __name__ == "__main__":
    main()
