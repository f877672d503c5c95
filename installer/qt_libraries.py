"""Find the system libraries that Qt lacks on Linux; install them or say how to."""

import ctypes
import os
import shutil
import subprocess
import sys

# Library: (Debian package, Fedora package). Qt loads the first group even with no display.
ALWAYS = {
    "libEGL.so.1": ("libegl1", "libglvnd-egl"),
    "libGL.so.1": ("libgl1", "libglvnd-glx"),
    "libX11.so.6": ("libx11-6", "libX11"),
    "libdbus-1.so.3": ("libdbus-1-3", "dbus-libs"),
    "libfontconfig.so.1": ("libfontconfig1", "fontconfig"),
    "libglib-2.0.so.0": ("libglib2.0-0", "glib2"),
    "libxkbcommon.so.0": ("libxkbcommon0", "libxkbcommon"),
}
FOR_A_DISPLAY = {
    "libX11-xcb.so.1": ("libx11-xcb1", "libX11-xcb"),
    "libxcb-cursor.so.0": ("libxcb-cursor0", "xcb-util-cursor"),
    "libxcb-icccm.so.4": ("libxcb-icccm4", "xcb-util-wm"),
    "libxcb-image.so.0": ("libxcb-image0", "xcb-util-image"),
    "libxcb-keysyms.so.1": ("libxcb-keysyms1", "xcb-util-keysyms"),
    "libxcb-randr.so.0": ("libxcb-randr0", "libxcb"),
    "libxcb-render-util.so.0": ("libxcb-render-util0", "xcb-util-renderutil"),
    "libxcb-shape.so.0": ("libxcb-shape0", "libxcb"),
    "libxcb-sync.so.1": ("libxcb-sync1", "libxcb"),
    "libxcb-xfixes.so.0": ("libxcb-xfixes0", "libxcb"),
    "libxcb-xkb.so.1": ("libxcb-xkb1", "libxcb"),
    "libxkbcommon-x11.so.0": ("libxkbcommon-x11-0", "libxkbcommon-x11"),
}


def ensure(libraries: dict[str, tuple[str, str]]) -> None:
    """Install the missing ones if that needs no password; else exit, naming the command."""
    if not sys.platform.startswith("linux") or not (missing := _missing(libraries)):
        return
    commands = _commands([libraries[name] for name in missing])
    prefix = _as_root()
    if commands and prefix is not None:
        print(f"Installing Qt's system libraries: {' '.join(commands[-1])}", flush=True)
        environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
        for command in commands:
            subprocess.call([*prefix, *command], env=environment, stdout=subprocess.DEVNULL)
        if not (missing := _missing(libraries)):
            return
    remedy = " && ".join(f"sudo {' '.join(command)}" for command in commands)
    sys.exit(
        f"Qt needs system libraries that are missing: {', '.join(missing)}.\n"
        + (f"Install them with:\n    {remedy}" if remedy else "Install their packages,")
        + "\nthen run this command again."
    )


def _missing(libraries: dict[str, tuple[str, str]]) -> list[str]:
    return [name for name in libraries if not _loads(name)]


def _loads(name: str) -> bool:
    try:
        ctypes.CDLL(name)
    except OSError:
        return False
    return True


def _commands(packages: list[tuple[str, str]]) -> list[list[str]]:
    if shutil.which("apt-get"):
        return [["apt-get", "update"], ["apt-get", "install", "-y", *(p[0] for p in packages)]]
    if shutil.which("dnf"):
        return [["dnf", "install", "-y", *sorted({p[1] for p in packages})]]
    return []


def _as_root() -> list[str] | None:
    """What to put before a command to run it as root, or None where that is not allowed."""
    if os.geteuid() == 0:
        return []
    sudo = ["sudo", "-n"]
    if shutil.which("sudo") and subprocess.call([*sudo, "true"], stderr=subprocess.DEVNULL) == 0:
        return sudo
    return None
