"""Write a card to a file, in the format of its suffix."""

import importlib
import os
import zipfile
from collections.abc import Iterable
from pathlib import Path

from fatlab.card.record import FORMAT, Card
from fatlab.errors import InputError
from fatlab.files import write_atomically

TARGETS = {".json": "json_card", ".xlsx": "workbook.book"}


def save_card(card: Card, path: str | os.PathLike[str], *, inputs: Iterable[Path] = ()) -> None:
    """Write `card` as .json or .xlsx. None of `inputs` is replaced, unless it is itself a card."""
    file = Path(path)
    target = target_of(file)
    if file.is_file() and file.resolve() in {p.resolve() for p in inputs} and not is_card(file):
        raise InputError("This is one of the input files.", "Choose another name.", file=file)
    write_atomically(file, importlib.import_module(f"fatlab.export.{target}").render(card))


def target_of(file: Path) -> str:
    if (target := TARGETS.get(file.suffix.casefold())) is None:
        remedy = f"End the name in {' or '.join(TARGETS)}."
        raise InputError("A card cannot be written in this format.", remedy, file=file)
    return target


def is_card(file: Path) -> bool:
    """Whether the file bears a card's mark, as JSON or as a workbook."""
    try:
        if zipfile.is_zipfile(file):
            with zipfile.ZipFile(file) as book, book.open("docProps/core.xml") as properties:
                return FORMAT.encode() in properties.read(4096)
        with file.open("rb") as stream:
            return f'"{FORMAT}"'.encode() in stream.read(200)
    except (OSError, KeyError, zipfile.BadZipFile):
        return False
