"""A table of fatigue limits or of single specimens, typed or pasted from a spreadsheet."""

import csv
import io

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence, QShortcut
from PySide6.QtWidgets import (
    QApplication,
    QDialog,
    QDialogButtonBox,
    QHeaderView,
    QTableWidget,
    QTableWidgetItem,
    QVBoxLayout,
    QWidget,
)

from fatlab.errors import InputError
from fatlab.read.options import Options
from fatlab.read.vocabulary import recognise
from fatlab_app import markup, theme
from fatlab_app.saving import save_new
from fatlab_app.session import Session

_HEADER = ("loading", "amplitude [MPa]", "mean [MPa]", "cycles", "runout", "temperature [C]")
_ROWS = 40
_ADVICE = (
    "One row a fatigue limit or, with cycles and runout (yes or no), one row a specimen "
    "in the order "
    "tested. The loading is tension, bending or torsion. Paste with Ctrl+V; a pasted "
    "header replaces "
    "this one. The table is saved as a file, so that the card can name its source."
)


class TableDialog(QDialog):
    def __init__(self, parent: QWidget, session: Session) -> None:
        super().__init__(parent)
        self.setWindowTitle("Type or paste a table")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.resize(820, 520)
        self._session = session
        self.table, self.problem = QTableWidget(_ROWS, len(_HEADER)), markup.label(wrap=True)
        self.table.setHorizontalHeaderLabels(_HEADER)
        self.table.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.problem.setStyleSheet(f"color: {theme.caution()[0]}")
        QShortcut(QKeySequence.StandardKey.Paste, self.table, self.paste)
        QShortcut(QKeySequence.StandardKey.Delete, self.table, self._clear)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Save and use…", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        layout = QVBoxLayout(self)
        for widget in (markup.label(_ADVICE, wrap=True), self.table, self.problem, buttons):
            layout.addWidget(widget)

    def paste(self) -> None:
        rows = list(
            csv.reader(io.StringIO(QApplication.clipboard().text(), newline=""), delimiter="\t")
        )
        top, left = max(self.table.currentRow(), 0), max(self.table.currentColumn(), 0)
        if rows and sum(recognise(cell) is not None for cell in rows[0]) >= 2:
            top = left = 0
            self.table.clear()
            self.table.setColumnCount(len(rows[0]))
            self.table.setHorizontalHeaderLabels(rows.pop(0))
        if left + max(map(len, rows), default=0) > self.table.columnCount():
            self.problem.setText(
                "The pasted cells are wider than the table. Paste them with their header."
            )
            return
        self.table.setRowCount(max(self.table.rowCount(), top + len(rows) + 5))
        for row, cells in enumerate(rows, start=top):
            for column, cell in enumerate(cells, start=left):
                self.table.setItem(row, column, QTableWidgetItem(cell))

    def text(self) -> str:
        """Tab-separated, without the columns that were left empty."""
        table, stream = self.table, io.StringIO()
        columns = [
            [
                header.text(),
                *(
                    ((item := table.item(r, c)) and item.text().strip()) or ""
                    for r in range(table.rowCount())
                ),
            ]
            for c in range(table.columnCount())
            if (header := table.horizontalHeaderItem(c))
        ]
        rows = zip(*(column for column in columns if any(column[1:])), strict=True)
        csv.writer(stream, delimiter="\t", lineterminator="\n").writerows(rows)
        return stream.getvalue().rstrip("\t\n") + "\n"

    def accept(self) -> None:
        from fatlab.reduce.campaign import reduce_text

        try:
            if skipped := reduce_text("The table", self.text(), Options()).skipped:
                raise InputError(skipped[0].reason, "(Line 1 is the header.)")
            path = save_new(self, "Save the table", "typed-table.txt", self.text())
        except InputError as error:
            self.problem.setText(str(error))
            return
        if path:
            self._session.add([path])
            super().accept()

    def _clear(self) -> None:
        for item in self.table.selectedItems():
            item.setText("")
