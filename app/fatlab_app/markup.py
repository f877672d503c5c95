"""Rich text for the side panels. Every argument is plain text, and is escaped."""

from collections.abc import Iterable
from html import escape

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QLabel, QTextBrowser

from fatlab_app import theme


def title(text: str) -> str:
    return f"<h3>{escape(text)}</h3>"


def paragraph(text: str, label: str = "") -> str:
    lead = f"<b>{escape(label)}</b> " if label else ""
    return f'<p style="margin:4px 0">{lead}{escape(text)}</p>'


def note(text: str) -> str:
    return f'<p style="margin:4px 0; color:{theme.muted()}">{escape(text)}</p>'


def warnings(texts: Iterable[str]) -> str:
    colour, background = theme.caution()
    rows = "".join(
        f'<tr><td style="color:{colour}; background:{background}">{escape(text)}</td></tr>'
        for text in texts
    )
    return f'<table width="100%" cellpadding="4" cellspacing="3">{rows}</table>' if rows else ""


def label(text: str = "", *, wrap: bool = False) -> QLabel:
    widget = QLabel(text)
    widget.setTextFormat(Qt.TextFormat.PlainText)
    widget.setWordWrap(wrap)
    return widget


def pane() -> QTextBrowser:
    widget = QTextBrowser()
    widget.setOpenLinks(False)
    widget.document().setDocumentMargin(8)
    return widget
