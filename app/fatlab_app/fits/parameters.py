"""A fit's parameters: each can be typed over, held or freed."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QWidget

from fatlab.errors import InputError
from fatlab.export import phrases
from fatlab.laws.model import Model, ParameterSpec
from fatlab.laws.record import Fit, Parameter
from fatlab.read.numbers import typed_number
from fatlab_app import markup, theme

_HEADER = ("", "Value", "", "95 % interval", "Hold")


class ParameterRow:
    def __init__(self, owner: "ParameterTable", grid: QGridLayout, index: int) -> None:
        self.name, self.value = "", 0.0
        self.symbol, self.unit, self.remark = QLabel(), markup.label(), markup.label()
        self.entry, self.hold = QLineEdit(), QCheckBox()
        self.entry.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.entry.setMinimumWidth(72)
        self.entry.editingFinished.connect(lambda: owner.on_typed(self))
        self.hold.clicked.connect(lambda on: owner.held.emit(self.name, self.value if on else None))
        self.widgets: list[QWidget] = [self.symbol, self.entry, self.unit, self.remark, self.hold]
        for column, widget in enumerate(self.widgets):
            grid.addWidget(widget, index + 1, column)

    def show(self, spec: ParameterSpec, parameter: Parameter, held: bool) -> None:
        typing = self.entry.isModified() and self.entry.hasFocus() and self.name == spec.name
        self.name, self.value = spec.name, parameter.value
        self.symbol.setText(f"{spec.symbol[0]}<sub>{spec.symbol[1:]}</sub>")
        for widget in self.widgets:
            widget.setToolTip(f"{spec.name}: {spec.meaning}; {phrases.origin(parameter)}")
        self.entry.setAccessibleName(spec.name)
        self.hold.setAccessibleName(f"Hold {spec.name}")
        if not typing:
            self.entry.setText(phrases.value(parameter))
            self.entry.setCursorPosition(0)
        self.unit.setText(spec.shown_unit)
        self.hold.setChecked(held)
        unknown = (
            "not known" if phrases.origin(parameter) == "fitted" else phrases.origin(parameter)
        )
        self.remark.setText(phrases.interval(parameter) if parameter.ci95 else unknown)
        colour = theme.caution()[0] if parameter.at_bound else theme.muted()
        self.remark.setStyleSheet(f"color: {colour}")


class ParameterTable(QWidget):
    held = Signal(str, object)
    """A parameter's name, and its value or None to free it."""
    mistyped = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setVerticalSpacing(3)
        for column, text in enumerate(_HEADER):
            self._grid.addWidget(markup.label(text), 0, column)
        self.rows: list[ParameterRow] = []

    def show_fit(self, model: Model, fit: Fit, held: dict[str, float]) -> None:
        while len(self.rows) < len(model.parameters):
            self.rows.append(ParameterRow(self, self._grid, len(self.rows)))
        for index, row in enumerate(self.rows):
            for widget in row.widgets:
                widget.setVisible(index < len(model.parameters))
        for row, spec in zip(self.rows, model.parameters, strict=False):
            row.show(spec, fit.parameters[spec.name], spec.name in held)

    def on_typed(self, row: ParameterRow) -> None:
        if not row.entry.isModified():
            return
        row.entry.setModified(False)
        try:
            self.held.emit(row.name, typed_number(row.entry.text()))
        except InputError as error:
            self.mistyped.emit(f"{row.name}: {error}")
