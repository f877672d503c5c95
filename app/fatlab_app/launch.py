"""Start the application."""

import signal
import sys
from collections.abc import Sequence
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtWidgets import QApplication

from fatlab.laws.compiling import on_compile
from fatlab.read.options import Options
from fatlab_app.faults import Faults
from fatlab_app.icon import icon
from fatlab_app.window import Window


def run(paths: Sequence[Path], options: Options | None = None) -> int:
    application = QApplication.instance() or QApplication(["fatlab"])
    QApplication.setStyle("Fusion")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # A redraw waits for the worker at each of its many calls into Qt, so each wait must be short.
    sys.setswitchinterval(2e-4)
    # Left to itself, Python may collect a widget from the worker thread, which crashes Qt.
    collector = GarbageCollector()
    QApplication.setWindowIcon(icon())
    window = Window()
    Faults(window).install()
    stop_listening = on_compile(window.status.compiling.emit)
    window.show()
    if paths:
        window.session.open(paths, options)
    status = application.exec()
    stop_listening()
    collector.timer.stop()
    return status
