"""What the window shows before any data: a drop zone, Open folder and the examples."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QFrame, QPushButton, QVBoxLayout, QWidget

from fatlab.study.examples import EXAMPLES, example
from fatlab_app import markup, theme


class Welcome(QWidget):
    browse = Signal()
    chosen = Signal(Path)

    def __init__(self) -> None:
        super().__init__()
        zone = QFrame()
        zone.setObjectName("zone")
        zone.setStyleSheet(f"#zone {{ border: 2px dashed {theme.GREY}; border-radius: 12px }}")
        title = markup.label("Drop a folder of test files here")
        markup.enlarged(title, 20)
        hint = markup.label("Recordings, specimen sheets and fatigue limits, as CSV or other text.")
        self.open_button = QPushButton("Open folder…")
        self.open_button.clicked.connect(self.browse)
        self.examples = {name: QPushButton(text) for name, text in EXAMPLES.items()}
        for name, button in self.examples.items():
            button.clicked.connect(lambda _=False, name=name: self.chosen.emit(example(name)))
        column = QVBoxLayout(zone)
        column.setSpacing(12)
        column.addStretch()
        groups: list[list[QWidget]] = [
            [title, hint, self.open_button],
            [markup.label("Or try an example"), *self.examples.values()],
        ]
        for group in groups:
            for widget in group:
                if isinstance(widget, QPushButton):
                    widget.setMinimumSize(340, 34)
                column.addWidget(widget, alignment=Qt.AlignmentFlag.AlignHCenter)
            column.addSpacing(24)
        column.addStretch()
        layout = QVBoxLayout(self)
        layout.setContentsMargins(48, 36, 48, 36)
        layout.addWidget(zone)
