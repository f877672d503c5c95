"""How the window reports: a banner for a refusal, and a status bar with progress and Cancel."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFrame, QHBoxLayout, QProgressBar, QPushButton, QStatusBar

from fatlab_app import markup, theme
from fatlab_app.session import Session

_LONGEST = 900


class Banner(QFrame):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.text = markup.label(wrap=True)
        self.text.setTextInteractionFlags(Qt.TextInteractionFlag.TextSelectableByMouse)
        self.answer, close = QPushButton("Import settings…"), QPushButton("Dismiss")
        close.clicked.connect(self.hide)
        layout = QHBoxLayout(self)
        layout.addWidget(self.text, 1)
        layout.addWidget(self.answer)
        layout.addWidget(close)
        self.hide()
        self._session = session
        session.refused.connect(self.say)
        session.jobs.started.connect(self.hide)
        session.opened.connect(self._on_opened)

    def say(self, problem: str) -> None:
        colour, background = theme.caution()
        self.setStyleSheet(f"QFrame {{ color: {colour}; background: {background} }}")
        self.text.setText(problem if len(problem) < _LONGEST else f"{problem[:_LONGEST]}…")
        self.answer.setVisible("--" in problem)
        self.show()

    def _on_opened(self) -> None:
        """A file that was passed over must not go unseen."""
        assert self._session.state
        if skipped := self._session.state.study.skipped:
            first = next((entry for entry in skipped if entry.question), skipped[0])
            more = f" (The Specimens page lists {len(skipped) - 1} more.)" if skipped[1:] else ""
            self.say(f"Not used: {first.file}: {first.reason}{more}")


class Status(QStatusBar):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.bar, self.cancel = QProgressBar(), QPushButton("Cancel")
        self.bar.setFixedWidth(200)
        self.bar.setTextVisible(False)
        self.cancel.clicked.connect(session.cancel)
        for widget in (self.bar, self.cancel):
            self.addPermanentWidget(widget)
        self.setFixedHeight(self.sizeHint().height())
        self._on_busy(False)
        session.told.connect(self.showMessage)
        session.refused.connect(self.clearMessage)
        session.jobs.progressed.connect(self._on_progress)
        session.jobs.busy_changed.connect(self._on_busy)

    def _on_progress(self, share: float, step: str) -> None:
        self.bar.setValue(round(100 * share))
        self.showMessage(f"{step}…")

    def _on_busy(self, busy: bool) -> None:
        self.bar.setVisible(busy)
        self.cancel.setVisible(busy)
