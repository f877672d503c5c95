"""Put this copy of fatlab in your menu and on your PATH, and open .fatlab studies with it."""

import argparse
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

STUDY_TYPE = "application/x-fatlab-study"
_TYPE = f"""<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="{STUDY_TYPE}">
    <comment>fatlab study</comment>
    <icon name="fatlab"/>
    <glob pattern="*.fatlab"/>
  </mime-type>
</mime-info>
"""


def entry(program: Path) -> str:
    """An argument is escaped twice: for the command line, then as a value of the file.

    Desktops look for the program before they undo the escapes, so it is started through sh.
    """
    quoted = re.sub(r'(["`$\\])', r"\\\1", str(program)).replace("\\", "\\\\").replace("%", "%%")
    return f"""[Desktop Entry]
Type=Application
Name=fatlab
Comment=From a folder of fatigue test files to a material card
Exec=sh "{quoted}" gui %F
Icon=fatlab
Categories=Science;Engineering;
MimeType={STUDY_TYPE};
StartupWMClass=fatlab
"""


def register(bundle: Path, *, remove: bool) -> None:
    data = Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local" / "share")
    program, link = bundle / "fatlab", Path.home() / ".local" / "bin" / "fatlab"
    files = {
        data / "applications" / "fatlab.desktop": os.fsencode(entry(program)),
        data / "mime" / "packages" / "fatlab.xml": _TYPE.encode(),
        data / "icons/hicolor/scalable/apps/fatlab.svg": (
            bundle / "runtime" / "fatlab.svg"
        ).read_bytes(),
    }
    if link.is_symlink() and (_is_bundle(link.resolve().parent) or not link.exists()):
        link.unlink()
    for path, content in files.items():
        if remove:
            path.unlink(missing_ok=True)
        else:
            path.parent.mkdir(parents=True, exist_ok=True)
            path.write_bytes(content)
    for tool, name in (
        ("update-mime-database", "mime"),
        ("update-desktop-database", "applications"),
    ):
        if shutil.which(tool) and (data / name).is_dir():
            subprocess.run([tool, data / name], capture_output=True, check=False)
    if remove:
        print(f"fatlab is out of the menu. To uninstall it, delete {bundle}")
    elif link.exists():
        print(f"fatlab is in the menu. {link} is another program, and is left as it is.")
    else:
        link.parent.mkdir(parents=True, exist_ok=True)
        link.symlink_to(program)
        print(f"fatlab is in the menu, and in {link.parent}. Run this again if you move it.")


def _is_bundle(folder: Path) -> bool:
    return (folder / "runtime" / "fatlab.svg").exists()


if __name__ == "__main__":
    parser = argparse.ArgumentParser(prog="add-to-menu", description=__doc__)
    parser.add_argument("--remove", action="store_true", help="undo that")
    try:
        register(Path(__file__).resolve().parents[1], remove=parser.parse_args().remove)
    except OSError as error:
        sys.exit(f"{error.filename} cannot be written ({error.strerror}).")
