"""The card as it will be exported, its name, and the export itself."""

from html import escape
from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QLineEdit, QPushButton, QVBoxLayout

from fatlab.export import phrases
from fatlab.export.views import catalogue as views
from fatlab.laws.catalogue import model_of
from fatlab.laws.record import Fit
from fatlab_app import markup
from fatlab_app.page import Page
from fatlab_app.session import Session, State

FORMATS = {".xlsx": "Excel workbook", ".json": "JSON card"}


class CardPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.material, self.preview = QLineEdit(), markup.pane()
        self.material.editingFinished.connect(self._rename)
        self.buttons = {suffix: QPushButton(f"Export {name}…") for suffix, name in FORMATS.items()}
        head = QHBoxLayout()
        head.addWidget(markup.label("Material"))
        head.addWidget(self.material, 1)
        for suffix, button in self.buttons.items():
            button.clicked.connect(lambda _=False, suffix=suffix: self.export(suffix))
            head.addWidget(button)
        layout = QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addLayout(head)
        layout.addWidget(self.preview, 1)

    def draw(self, state: State) -> None:
        if not self.material.isModified():
            self.material.setText(state.card.material.name)
        blocks = [_block(fit) for fit in state.card.fits]
        blocks += map(markup.listing, views.of_card(state.card))
        if state.card.not_fitted:
            blocks.append(markup.title("Not fitted"))
        blocks += map(markup.paragraph, phrases.refusals(state.card.not_fitted))
        position = self.preview.verticalScrollBar().value()
        self.preview.setHtml("".join(blocks))
        self.preview.verticalScrollBar().setValue(position)
        for button in self.buttons.values():
            button.setEnabled(bool(state.card.fits))

    def export(self, suffix: str) -> None:
        self._rename()
        kind = f"{FORMATS[suffix]} (*{suffix})"
        name, _ = QFileDialog.getSaveFileName(self, "Export the card", f"card{suffix}", kind)
        if not name:
            return
        path = Path(name)
        if path.suffix.casefold() not in FORMATS:
            path = path.with_name(path.name + suffix)
            if path.exists():  # the dialog did not ask about this name
                self.session.refuse(f"{path} exists. Choose it in the dialog to replace it.")
                return
        self.session.export(path)

    def _rename(self) -> None:
        changed, name = self.material.isModified(), self.material.text().strip()
        self.material.setModified(False)
        if changed and name:
            self.session.edit(lambda study: study.named(name))


def _block(fit: Fit) -> str:
    model = model_of(fit)
    rows = [("Parameter", "", "Value", "Unit", "95 % interval", "Origin")]
    for spec, p in phrases.results(fit, brief=True):
        cells = (phrases.value(p), spec.shown_unit, phrases.interval(p), phrases.origin(p))
        rows.append((spec.name, spec.meaning, *cells))
    widths = (110, 290, 90, 70, 170, 90)
    table = "".join(
        "<tr>"
        + "".join(
            f'<td width="{width}">{escape(cell) if index else f"<b>{cell}</b>"}</td>'
            for cell, width in zip(row, widths, strict=True)
        )
        + "</tr>"
        for index, row in enumerate(rows)
    )
    return "".join(
        [
            markup.title(phrases.heading(fit)),
            f'<p style="margin:4px 0">{model.typeset}</p><table cellpadding="2">{table}</table>',
            markup.note(
                f"{phrases.quality(fit)}. Valid for: {'; '.join(phrases.valid_range(fit))}."
            ),
            markup.warnings(fit.warnings),
        ]
    )
