"""Save text under a new name. A file that exists may be a lab's own, and is never replaced."""

from pathlib import Path

from PySide6.QtWidgets import QFileDialog, QWidget

from fatlab.errors import InputError
from fatlab.files import write_atomically


def save_new(parent: QWidget, title: str, suggestion: str, text: str) -> Path | None:
    """None if the user cancels."""
    no_question = QFileDialog.Option.DontConfirmOverwrite
    if not (name := QFileDialog.getSaveFileName(parent, title, suggestion, "", "", no_question)[0]):
        return None
    if Path(name).exists():
        raise InputError("The file exists, and is not replaced.", "Choose a new name.", file=name)
    write_atomically(Path(name), text.encode())
    return Path(name)
