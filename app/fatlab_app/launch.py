"""Start the application."""

import signal
from collections.abc import Sequence
from pathlib import Path

from pyqtgraph.util.garbage_collector import GarbageCollector
from PySide6.QtWidgets import QApplication

from fatlab.read.options import Options
from fatlab_app.window import Window


def run(paths: Sequence[Path], options: Options | None = None) -> int:
    application = QApplication.instance() or QApplication(["fatlab"])
    QApplication.setStyle("Fusion")
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    # Left to itself, Python may collect a widget from the worker thread, which crashes Qt.
    collector = GarbageCollector()
    window = Window()
    window.show()
    if paths:
        window.session.open(paths, options)
    status = application.exec()
    collector.timer.stop()
    return status
