"""Find and start the window, which the library may not import."""

import os
import sys
from collections.abc import Sequence
from importlib.metadata import entry_points
from pathlib import Path

from fatlab.errors import InputError


def has_display() -> bool:
    if not sys.platform.startswith("linux"):
        return True
    if (platform := os.environ.get("QT_QPA_PLATFORM", "")) in ("offscreen", "minimal"):
        return False
    return bool(platform == "vnc" or os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY"))


def open_window(paths: Sequence[Path], options: object = None) -> int:
    if not (has_display() or os.environ.get("QT_QPA_PLATFORM") == "offscreen"):
        raise InputError(
            "There is no display to open the window on.",
            "Run this on a desktop, or make a card with: fatlab card FOLDER -o card.xlsx",
        )
    try:
        (entry,) = set(entry_points(group="fatlab.window", name="main"))
        run = entry.load()
    except (ImportError, ValueError) as error:
        raise InputError(
            f"The window cannot be loaded ({error}).",
            "From a checkout, run 'python installer/start.py', which installs what Qt needs.",
        ) from None
    return int(run(paths, options))
