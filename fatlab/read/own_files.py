"""Tell a file that fatlab wrote from a lab's own. It may be replaced, and is no test data."""

import re
import zipfile
from pathlib import Path

RESULTS = "fatlab-results"
"""The mark of a workbook or a report that is not a card's."""
SIGNATURE = "Written by fatlab"
"""Stands in the first lines of every export that is text."""
CYCLES = '"Specimen","Cycle",'
"""How the table of every cycle starts, after its byte order mark. It has no room for a comment."""

_IN_PROPERTIES = re.compile(rb"fatlab-card|" + RESULTS.encode())
_IN_TEXT = re.compile(rb'"fatlab-card"|' + f'{SIGNATURE}|^\ufeff{CYCLES}"Maximum stress'.encode())
_IN_PDF = re.compile(rb"/Keywords ?\((" + _IN_PROPERTIES.pattern + rb")\)")
_HEAD, _PROPERTIES, _LARGEST_PDF = 400, 1 << 14, 1 << 26


def is_solver_input(file: Path) -> bool:
    """Of the exports, one that is text and no card."""
    try:
        with file.open("rb") as stream:
            return SIGNATURE.encode() in stream.read(_HEAD)
    except OSError:
        return False


def is_export(file: Path) -> bool:
    """A study is none: it holds work that an export must not replace."""
    try:
        with file.open("rb") as stream:
            head = stream.read(_HEAD)
            if head.startswith(b"PK"):
                with zipfile.ZipFile(stream) as book, book.open("docProps/core.xml") as properties:
                    return bool(_IN_PROPERTIES.search(properties.read(_PROPERTIES)))
            if head.startswith(b"%PDF"):
                return bool(_IN_PDF.search(stream.read(_LARGEST_PDF)))
            return bool(_IN_TEXT.search(head))
    except Exception:  # whatever is wrong with it, fatlab did not write it so
        return False
