"""A fit's parameters: each can be typed over, held or freed."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QLineEdit, QWidget

from fatlab.errors import InputError
from fatlab.export import phrases
from fatlab.laws.catalogue import all_models
from fatlab.laws.model import Model, ParameterSpec
from fatlab.laws.record import Fit, Parameter
from fatlab.read.numbers import typed_number
from fatlab_app import markup, theme


class ParameterRow:
    def __init__(self, owner: "ParameterTable", grid: QGridLayout, index: int) -> None:
        self.name, self.value = "", 0.0
        self.symbol, self.unit, self.remark = QLabel(), markup.label(), markup.label(wrap=True)
        self.entry, self.hold = QLineEdit(), QCheckBox("Hold")
        self.entry.setAlignment(Qt.AlignmentFlag.AlignRight)
        self.entry.setToolTip("Type a value and press Enter to hold it and refit.")
        self.entry.editingFinished.connect(lambda: owner.on_typed(self))
        self.hold.clicked.connect(lambda on: owner.held.emit(self.name, self.value if on else None))
        self.widgets: list[QWidget] = [self.symbol, self.entry, self.unit, self.hold]
        for column, widget in enumerate(self.widgets):
            grid.addWidget(widget, 2 * index, column)
        grid.addWidget(self.remark, 2 * index + 1, 1, 1, 3)
        self.remark.setContentsMargins(0, 0, 0, 5)
        self.widgets.append(self.remark)

    def show(self, spec: ParameterSpec, parameter: Parameter, held: bool) -> None:
        typing = self.entry.isModified() and self.entry.hasFocus() and self.name == spec.name
        self.name, self.value = spec.name, parameter.value
        self.symbol.setText(f"{spec.symbol[0]}<sub>{spec.symbol[1:]}</sub>")
        self.symbol.setToolTip(f"{spec.name}: {spec.meaning}")
        self.entry.setAccessibleName(spec.meaning)
        if not typing:
            self.entry.setText(phrases.value(parameter))
        self.unit.setText(spec.shown_unit)
        self.hold.setChecked(held)
        interval = f", 95 %: {phrases.interval(parameter)}" if parameter.ci95 else ""
        self.remark.setText(phrases.origin(parameter) + interval)
        self.remark.setStyleSheet(
            f"color: {theme.caution()[0] if parameter.at_bound else theme.muted()}"
        )


class ParameterTable(QWidget):
    held = Signal(str, object)
    """A parameter's name, and its value or None to free it."""
    mistyped = Signal(str)

    def __init__(self) -> None:
        super().__init__()
        grid = QGridLayout(self)
        grid.setContentsMargins(0, 0, 0, 0)
        grid.setVerticalSpacing(1)
        most = max(len(model.parameters) for model in all_models().values())
        self.rows = [ParameterRow(self, grid, index) for index in range(most)]

    def show_fit(self, model: Model, fit: Fit, held: dict[str, float]) -> None:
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
