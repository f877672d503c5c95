"""Small parts of the import dialog."""

from PySide6.QtCore import Qt
from PySide6.QtGui import QColor, QFontDatabase, QTextCursor, QTextFormat, QWheelEvent
from PySide6.QtWidgets import QComboBox, QPlainTextEdit, QTextEdit

from fatlab.wording import harmless
from fatlab_app import theme

_MOST_LINES = 200
_LONGEST_LINE = 600


class Choice(QComboBox):
    """A list that the wheel does not change, as the wheel scrolls the table that it is in."""

    def __init__(self) -> None:
        super().__init__()
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(5)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()


class RawText(QPlainTextEdit):
    """The top of a file, with numbered lines and its header marked."""

    def __init__(self) -> None:
        super().__init__(readOnly=True)
        self.setLineWrapMode(QPlainTextEdit.LineWrapMode.NoWrap)
        self.setFont(QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont))

    def show_lines(self, lines: list[str], header: int) -> None:
        numbered = enumerate(lines[: header + _MOST_LINES], start=1)
        text = "\n".join(f"{n:>3}  {harmless(line[:_LONGEST_LINE])}" for n, line in numbered)
        text = text.replace("\t", " → ")
        if text != self.toPlainText():
            self.setPlainText(text)
        mark = QTextEdit.ExtraSelection()
        mark.cursor = QTextCursor(self.document().findBlockByNumber(max(header - 1, 0)))
        mark.format.setBackground(QColor(theme.caution()[1]))
        mark.format.setProperty(QTextFormat.Property.FullWidthSelection, True)
        self.setExtraSelections([mark] if header else [])
