"""Ask for what the files do not say: the window's form of the command line's flags."""

from PySide6.QtWidgets import QDialog, QDialogButtonBox, QFormLayout, QLineEdit, QWidget

from fatlab.errors import InputError
from fatlab.read.numbers import typed_number
from fatlab.read.options import Options, by_channel
from fatlab_app import markup, theme

_FACTS = {
    "diameter": "Diameter [mm]",
    "area": "Area [mm²]",
    "gauge_length": "Gauge length [mm]",
    "temperature": "Temperature [°C]",
    "modulus": "Modulus [MPa]",
}
_PAIRS = {
    "units": ("Units (--unit)", "strain=%; force=kN"),
    "columns": ("Columns (--column)", "strain=Channel 2; stress=Channel 3"),
}


class FactsDialog(QDialog):
    def __init__(self, parent: QWidget, options: Options) -> None:
        super().__init__(parent)
        self.setWindowTitle("Facts for the files")
        self.setMinimumWidth(520)
        self.options = options
        self.entries = {name: QLineEdit() for name in (*_FACTS, *_PAIRS)}
        form = QFormLayout(self)
        advice = (
            "Leave blank what is not needed. A size or temperature in a file or sheet comes first."
        )
        form.addRow(markup.label(advice, wrap=True))
        for name, title in _FACTS.items():
            self.entries[name].setText(
                f"{options.facts[name]:.10g}" if name in options.facts else ""
            )
            form.addRow(title, self.entries[name])
        for name, (title, sample) in _PAIRS.items():
            self.entries[name].setText("; ".join(map("=".join, getattr(options, name).items())))
            self.entries[name].setPlaceholderText(f"such as {sample}")
            form.addRow(title, self.entries[name])
        self.problem = markup.label(wrap=True)
        self.problem.setStyleSheet(f"color: {theme.caution()[0]}")
        form.addRow(self.problem)
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Cancel)
        buttons.addButton("Read the files again", QDialogButtonBox.ButtonRole.AcceptRole)
        buttons.accepted.connect(self.accept)
        buttons.rejected.connect(self.reject)
        form.addRow(buttons)

    def accept(self) -> None:
        texts = {name: entry.text().strip() for name, entry in self.entries.items()}
        try:
            facts = {name: typed_number(texts[name]) for name in _FACTS if texts[name]}
            units, columns = (by_channel(texts[name].split(";")) for name in _PAIRS)
            self.options = Options(units=units, columns=columns, **facts)
        except InputError as error:
            self.problem.setText(str(error))
            self.adjustSize()
        else:
            super().accept()
