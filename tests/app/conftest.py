import gc

import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDropEvent
from PySide6.QtWidgets import QFileDialog

from fatlab.study.examples import example
from fatlab_app.window import Window


class User:
    """Works the window, and waits for it."""

    def __init__(self, qtbot, window, monkeypatch):
        self.qtbot, self.window, self._monkeypatch = qtbot, window, monkeypatch

    def wait(self):
        self.qtbot.waitUntil(lambda: not self.window.session.jobs.busy, timeout=300_000)

    def drop(self, *paths):
        data = QMimeData()
        data.setUrls([QUrl.fromLocalFile(str(path)) for path in paths])
        left, plain = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
        self.window.dropEvent(
            QDropEvent(QPointF(9, 9), Qt.DropAction.CopyAction, data, left, plain)
        )
        self.wait()

    def page(self, name):
        self.window.show_page(name)
        return self.window.pages[name]

    def click(self, button):
        button.click()
        self.wait()

    def type(self, entry, text):
        entry.selectAll()
        self.qtbot.keyClicks(entry, text)
        self.qtbot.keyClick(entry, Qt.Key.Key_Return)
        self.wait()

    def tick(self, name, on):
        state = Qt.CheckState.Checked if on else Qt.CheckState.Unchecked
        self.window.subjects.item(name).setCheckState(0, state)

    def save_as(self, button, path):
        self._monkeypatch.setattr(QFileDialog, "getSaveFileName", lambda *_: (str(path), ""))
        self.click(button)

    def fit(self, model):
        return next(fit for fit in self.window.session.state.card.fits if fit.model == model)


@pytest.fixture
def user(qtbot, monkeypatch):
    gc.disable()  # as the application does: the worker thread must not collect widgets
    window = Window()
    qtbot.addWidget(window)
    window.show()
    yield User(qtbot, window, monkeypatch)
    window.close()
    gc.collect()
    gc.enable()


@pytest.fixture
def on_example(user):
    user.drop(example())
    return user
