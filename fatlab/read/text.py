"""Delimited text: its encoding, its separator, its header, and its rows as text."""

import codecs
import csv
import io
import itertools
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fatlab.errors import InputError
from fatlab.files import unreadable

Line = tuple[int, list[str]]
"""A line's number, from 1, and its cells."""

SEPARATORS = {",": "comma", ";": "semicolon", "\t": "tab", "|": "bar", " ": "space"}
_HEAD_BYTES = 1 << 20
_HEAD_LINES = 200
_LINES_PAST_A_HEADER = 15
_DOCUMENTS = (".md", ".rst", ".tex", ".html", ".xml", ".json", ".py", ".pdf", ".docx")
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_NUMBER_CELL = re.compile(r"[>≥]?\s*[+−-]?[\d.,'\s]*\d\.?(?:[eE][+-]?\d+)?\s*%?")
_UNIT_CELL = re.compile(r"[\[({]?\s*([^\d\s\[\](){}+.>-][^\[\](){}]{0,11}|-|1/s|)\s*[\])}]?")


@dataclass(frozen=True)
class Delimited:
    path: Path
    encoding: str
    separator: str
    header_line: int
    header: tuple[str, ...]
    unit_row: tuple[str, ...] = ()

    @property
    def titles(self) -> list[str]:
        """The header, with the units of the row below it where there is one."""
        units = (cell.strip("[](){} ") for cell in self.unit_row)
        pairs = itertools.zip_longest(self.header, units, fillvalue="")
        return [f"{name} [{unit}]" if unit else name for name, unit in pairs]

    def lines(self) -> Iterator[Line]:
        """The rows of data: no empty row, comment line or repeat of the header."""
        repeats = {row[0]: row for row in (self.header, self.unit_row) if row}
        number = self.header_line
        try:
            with self.path.open(encoding=self.encoding, newline="") as stream:
                reader = _reader(itertools.islice(stream, self.header_line, None), self.separator)
                for cells in reader:
                    number = self.header_line + reader.line_num
                    first = cells[0].strip() if cells else ""
                    if not first and not "".join(cells).strip():
                        continue
                    if first in repeats and _trimmed(cells) == repeats[first]:
                        continue
                    if first.startswith("#") and len(_trimmed(cells)) < len(self.header) / 2 + 0.5:
                        continue
                    if len(cells) > len(self.header):
                        self._check_width(number, cells)
                    yield number, cells
        except OSError as error:
            raise unreadable(self.path, error) from error
        except (csv.Error, UnicodeError) as error:
            raise InputError(
                f"The text is damaged from here on ({error}).",
                "Look for a stray quotation mark, or export the file again as UTF-8.",
                line=number + 1,
            ) from error

    def _check_width(self, number: int, cells: list[str]) -> None:
        if (width := len(_trimmed(cells))) > len(self.header):
            raise InputError(
                f"The row has {width} cells but the header has {len(self.header)}.",
                f"Put quotation marks round text or numbers that hold a "
                f"{SEPARATORS[self.separator]}, and give every column a header.",
                line=number,
            )


def open_delimited(
    path: Path, known: Callable[[str], bool], is_unit: Callable[[str, str], bool]
) -> Delimited:
    """Take as header the first line that, under some separator, has the most `known` cells."""
    encoding, lines = _head(path)
    best, found = (0, 0), None
    for index, line in enumerate(lines):
        if found and best[0] > 1 and index > found[0] + _LINES_PAST_A_HEADER:
            break
        for separator in (s for s in SEPARATORS if s in line or s == ","):
            cells = _split(line.lstrip("# ") if line.startswith("# ") else line, separator)
            hits = sum(map(known, cells))
            score = (hits, len(cells) if hits == 1 else 0)
            if hits and score > best and _heads_rows(cells, lines[index + 1 :], separator):
                best, found = score, (index, separator, cells)
    if found is None:
        raise InputError(
            "No line at the top of the file names a column that fatlab knows.",
            "If it holds test data, name its columns with --column CHANNEL=HEADER, or use "
            "headers such as 'strain [%]' and 'stress [MPa]'.",
        )
    index, separator, header = found
    below = next(filter(None, (_split(line, separator) for line in lines[index + 1 :])), ())
    units = (cell.strip("[](){} ") for cell in below)
    has_units = all(_UNIT_CELL.fullmatch(cell) for cell in below) and any(
        map(is_unit, header, units)
    )
    return Delimited(path, encoding, separator, index + 1, header, below if has_units else ())


def _reader(lines: Iterator[str], separator: str) -> Any:
    if separator == " ":
        lines = (line.strip() for line in lines)
    return csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)


def _split(line: str, separator: str) -> tuple[str, ...]:
    try:
        return _trimmed(next(_reader(iter([line]), separator), []))
    except csv.Error:
        return ()


def _trimmed(cells: list[str]) -> tuple[str, ...]:
    stripped = [cell.strip() for cell in cells]
    while stripped and not stripped[-1]:
        stripped.pop()
    return tuple(stripped)


def _heads_rows(header: tuple[str, ...], below: list[str], separator: str) -> bool:
    """Whether this line heads a table, and is not a sentence or a fact above one."""
    lines = list(itertools.islice((line for line in below if line.strip(" ,;\t\r\n")), 6))
    if not lines:
        return separator != " "
    rows = [_split(line, separator) for line in lines]
    numeric = [row for row in rows if any(_NUMBER_CELL.fullmatch(cell) for cell in row)]
    if separator == " " or len(header) == 1:
        return 2 * sum(len(row) == len(header) for row in numeric) >= len(rows)
    full = sum(line.count(separator) >= len(header) - 1 for line in lines)
    return 2 * len(numeric) >= len(rows) or full == len(rows)


def _head(path: Path) -> tuple[str, list[str]]:
    try:
        with path.open("rb") as stream:
            raw = stream.read(_HEAD_BYTES)
    except OSError as error:
        raise unreadable(path, error) from error
    if path.suffix.casefold() in _DOCUMENTS:
        raise InputError(
            "It is a document, not a table.", "If it holds test data, save that as CSV."
        )
    if raw.startswith(_WORKBOOK_MARKS):
        raise InputError(
            "This is a workbook or an archive, and fatlab reads delimited text only.",
            "If it holds test data, save each sheet as CSV.",
        )
    encoding = _encoding(raw)
    text = raw.decode(encoding, errors="replace")
    if "\0" in text:
        raise InputError("The file is not text.", "If it holds test data, export it as CSV.")
    if not text.strip():
        raise InputError("The file is empty.", "Export it again.")
    return encoding, list(itertools.islice(io.StringIO(text, newline=""), _HEAD_LINES))


def _encoding(raw: bytes) -> str:
    if raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    for encoding, high_bytes in (("utf-16-le", raw[1::2]), ("utf-16-be", raw[::2])):
        if high_bytes.count(0) > 0.4 * len(raw):
            return encoding
    for encoding in ("utf-8-sig", "cp1252"):
        try:
            codecs.getincrementaldecoder(encoding)().decode(raw)
        except UnicodeDecodeError:
            continue
        return encoding
    return "latin-1"
