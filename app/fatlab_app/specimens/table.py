"""One row a specimen or, where there is none, a fatigue limit."""

from typing import TYPE_CHECKING

from PySide6.QtCore import QSignalBlocker, Qt, Signal
from PySide6.QtWidgets import QTableWidget, QTableWidgetItem

from fatlab.export import phrases, subject_tables

if TYPE_CHECKING:
    from fatlab import Study


class ResultTable(QTableWidget):
    picked = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._shown: object = None
        self._names: list[str] = []
        self.setEditTriggers(QTableWidget.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QTableWidget.SelectionBehavior.SelectRows)
        self.setSelectionMode(QTableWidget.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QTableWidget.ScrollMode.ScrollPerPixel)
        self.setAlternatingRowColors(True)
        self.setShowGrid(False)
        self.setWordWrap(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 6)
        self.horizontalHeader().setHighlightSections(False)
        self.itemSelectionChanged.connect(self._on_selected)

    def show_study(self, study: "Study", selection: str) -> None:
        subjects = study.specimens or study.limits
        with QSignalBlocker(self):
            if subjects is not self._shown:
                self._shown, self._names = subjects, [subject.name for subject in subjects]
                fields = (
                    subject_tables.SPECIMEN_FIELDS
                    if study.specimens
                    else subject_tables.LIMIT_FIELDS
                )
                self._fill([field.title for field in fields], subject_tables.rows(fields, subjects))
            if selection in self._names:
                self.selectRow(self._names.index(selection))
            else:
                self.clearSelection()

    def _fill(self, titles: list[str], rows: list[list[phrases.Cell]]) -> None:
        self.setColumnCount(len(titles))
        self.setRowCount(len(rows))
        self.setHorizontalHeaderLabels([title.replace(" [", "\n[") for title in titles])
        for row, cells in enumerate(rows):
            for column, cell in enumerate(cells):
                item = QTableWidgetItem(phrases.shown(cell))
                if not isinstance(cell, str):
                    item.setTextAlignment(
                        Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    )
                self.setItem(row, column, item)
        self.resizeColumnsToContents()

    def _on_selected(self) -> None:
        if items := self.selectedItems():
            self.picked.emit(self._names[items[0].row()])
