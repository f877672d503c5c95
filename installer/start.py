"""Set up what is missing and open the example. Arguments, if any, go to `fatlab` instead."""

import os
import subprocess
import sys

import environment
import qt_libraries


def main() -> int:
    environment.prepare(checks=False)
    arguments = sys.argv[1:] or ["demo"]
    has_display = os.environ.get("DISPLAY") or os.environ.get("WAYLAND_DISPLAY")
    if has_display and arguments[0] in ("demo", "gui"):
        qt_libraries.ensure(qt_libraries.ALWAYS | qt_libraries.FOR_A_DISPLAY)
    return subprocess.call([str(environment.PYTHON), "-m", "fatlab", *arguments])


if __name__ == "__main__":
    sys.exit(main())
