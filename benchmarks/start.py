"""How soon `fatlab --help` answers and the first window shows.

    python benchmarks/start.py

The baseline is a Python that imports pandas and lmfit, in the same run. Each is a fresh process,
and the figure is the median of nine. The window is drawn off screen.
"""

import os
import statistics
import subprocess
import sys
import time

# The program ends at the moment when its window is on show and would start to take input.
WINDOW = """
import os
from PySide6.QtWidgets import QApplication
from fatlab.cli.main import main
QApplication.exec = lambda *_: (QApplication.processEvents(), os._exit(0))
main()
"""
BASELINE = "import pandas, lmfit"
COMMANDS = {
    BASELINE: ("-c", BASELINE),
    "fatlab --help": ("-m", "fatlab", "--help"),
    "the first window": ("-c", WINDOW),
}


def seconds(arguments: tuple[str, ...]) -> float:
    environment = {**os.environ, "QT_QPA_PLATFORM": "offscreen"}
    start = time.perf_counter()
    subprocess.run([sys.executable, *arguments], env=environment, capture_output=True, check=True)
    return time.perf_counter() - start


def main() -> None:
    rounds = [{name: seconds(command) for name, command in COMMANDS.items()} for _ in range(9)]
    medians = {name: statistics.median(each[name] for each in rounds) for name in COMMANDS}
    for name, median in medians.items():
        print(f"{name}: {median:.3f} s, {median / medians[BASELINE]:.2f} of the baseline")


if __name__ == "__main__":
    main()
