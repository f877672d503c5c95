"""Take the README's picture of the window on the example: xvfb-run python docs/screenshot.py"""

from pathlib import Path

from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from fatlab.study.examples import example
from fatlab_app.window import Window


def main() -> None:
    application = QApplication(["fatlab"])
    application.setStyle("Fusion")
    window = Window()
    window.resize(1366, 768)
    window.show()
    window.session.open([example()])
    window.session.jobs.wait()
    application.processEvents()
    window.show_page("Plasticity")
    QTest.qWait(500)
    window.grab().save(str(Path(__file__).with_name("window.png")))


if __name__ == "__main__":
    main()
