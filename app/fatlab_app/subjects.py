"""The list of specimens and limits, by condition. Unticking one leaves it out of the fits."""

from collections.abc import Iterator
from html import escape

from pyqtgraph.graphicsItems.ScatterPlotItem import renderSymbol
from PySide6.QtCore import QSignalBlocker, Qt
from PySide6.QtGui import QBrush, QColor, QIcon, QPen, QPixmap
from PySide6.QtWidgets import QHeaderView, QTreeWidget, QTreeWidgetItem

from fatlab.laws.catalogue import all_models
from fatlab.reduce.specimen import Specimen, Subject
from fatlab.wording import number
from fatlab_app import theme
from fatlab_app.session import Session

_NAME = Qt.ItemDataRole.UserRole
_GROUPS = {"life": "Specimens", "limit": "Fatigue limits"}


class SubjectList(QTreeWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.setHeaderLabels(["Used in fits", "Δε [%]", "Flag"])
        self.setRootIsDecorated(False)
        self.setIndentation(8)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.header().setStretchLastSection(False)
        self.header().setSectionResizeMode(QHeaderView.ResizeMode.ResizeToContents)
        self.header().setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        session.opened.connect(self._fill)
        session.changed.connect(self._tick)
        session.selected.connect(self._follow)
        self.itemChanged.connect(self._on_ticked)
        self.itemSelectionChanged.connect(self._on_selected)

    def item(self, name: str) -> QTreeWidgetItem | None:
        return next((item for item in self._items() if item.data(0, _NAME) == name), None)

    def _items(self) -> Iterator[QTreeWidgetItem]:
        everything = self.findItems("", Qt.MatchFlag.MatchContains | Qt.MatchFlag.MatchRecursive)
        return (item for item in everything if item.data(0, _NAME))

    def _fill(self) -> None:
        assert self._session.state
        study = self._session.state.study
        marks = theme.marks(study)
        with QSignalBlocker(self):
            self.clear()
            for family, title in _GROUPS.items():
                model = next(m.name for m in all_models().values() if m.family == family)
                for condition, every in study.conditions(model).items():
                    # A criterion also takes single specimens, which are listed already.
                    subjects = [s for s in every if isinstance(s, Specimen) == (family == "life")]
                    if not subjects:
                        continue
                    text = f"{title}, {condition.label}" if condition.is_stated else title
                    group = self._group(text.removeprefix("Specimens, "))
                    group.addChildren([_item(s, *marks[s.name]) for s in subjects])
                    for index, subject in enumerate(subjects):
                        if not isinstance(subject, Specimen) and subject.status == "valid":
                            self.setFirstColumnSpanned(index, self.indexFromItem(group), True)
            self.expandAll()

    def _group(self, text: str) -> QTreeWidgetItem:
        group = QTreeWidgetItem(self, [text])
        group.setFirstColumnSpanned(True)
        group.setToolTip(0, f"<p>{escape(text)}</p><p>Click to see all specimens.</p>")
        font = group.font(0)
        font.setBold(True)
        group.setFont(0, font)
        return group

    def _tick(self) -> None:
        excluded = self._session.state.study.excluded if self._session.state else {}
        with QSignalBlocker(self):
            for item in self._items():
                out = item.data(0, _NAME) in excluded
                item.setCheckState(0, Qt.CheckState.Unchecked if out else Qt.CheckState.Checked)

    def _follow(self) -> None:
        if item := self.item(self._session.selection):
            self.setCurrentItem(item)
        elif any(item.data(0, _NAME) for item in self.selectedItems()):
            self.clearSelection()

    def _on_ticked(self, item: QTreeWidgetItem) -> None:
        name, used = item.data(0, _NAME), item.checkState(0) == Qt.CheckState.Checked
        self._session.edit(lambda study: study.include(name) if used else study.exclude(name))

    def _on_selected(self) -> None:
        self._session.select(next((item.data(0, _NAME) or "" for item in self.selectedItems()), ""))


def _item(subject: Subject, colour: str, symbol: str) -> QTreeWidgetItem:
    flags, span = [] if subject.status == "valid" else [str(subject.status)], ""
    if isinstance(subject, Specimen):
        if subject.midlife.strain_range:
            span = number(100 * subject.midlife.strain_range, digits=2)
        flags += ["no life"] if subject.life is None else ["run-out"] if subject.runout else []
        flags += [] if subject.life_confirmed else ["check life"]
    item = QTreeWidgetItem([subject.name, span, "".join(flags[:1])])
    item.setData(0, _NAME, subject.name)
    item.setCheckState(0, Qt.CheckState.Checked)
    item.setTextAlignment(1, Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter)
    picture = renderSymbol(symbol, 22, QPen(Qt.PenStyle.NoPen), QBrush(QColor(colour)))
    icon = QIcon(QPixmap.fromImage(picture))
    icon.addPixmap(QPixmap.fromImage(picture), QIcon.Mode.Selected)
    item.setIcon(0, icon)
    tip = "".join(f"<p>{escape(text)}</p>" for text in (subject.name, *flags, *subject.warnings))
    for column in range(3):
        item.setToolTip(column, tip)
    return item
