"""Numbers as people and machines write them."""

import re
from collections.abc import Iterable, Sequence

import numpy as np

from fatlab.errors import InputError
from fatlab.units import Array

_MISSING = {"", ".", "-", "--", "–", "—", "nan", "na", "n/a", "n.a.", "#n/a", "null", "none"}
_LARGEST = 1e30
_SPACED_THOUSANDS = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_GROUPED = {mark: re.compile(rf"[+-]?[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_PLAIN = re.compile(r"[+-]?(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?")
_MARKED = re.compile(r"[>≥]?\s*([+-]?[\d.,]*\d[\d.,]*(?:[eE][+-]?\d+)?)\s*[%+]?")
_OTHER = {".": ",", ",": "."}


def is_missing(cell: str) -> bool:
    return cell.strip().casefold() in _MISSING


def decimal_mark(cells: Iterable[tuple[int, str]], separator: str) -> str:
    """The decimal mark of the first number that can be read in one way only.

    `cells` are (line, text). A file whose numbers could all be read in both ways is refused,
    unless commas separate its columns and the numbers in doubt have points.
    """
    doubt = None
    for line, cell in cells:
        if ("." not in cell and "," not in cell) or not (found := _MARKED.fullmatch(_tidy(cell))):
            continue
        text = found[1]
        mark = max(".,", key=text.rfind)
        if not _GROUPED[mark].fullmatch(text):
            if text.count(mark) == 1:
                return mark
        elif text.count(mark) > 1:
            return _OTHER[mark]
        elif (mark, separator) != (".", ","):
            doubt = doubt or (line, cell.strip())
    if doubt:
        raise InputError(
            f"The mark in '{doubt[1]}' may be a decimal mark or a thousands mark, and no other "
            "number in the file tells which.",
            "Write the numbers without thousands marks, or with one more decimal.",
            line=doubt[0],
        )
    return "."


def parse(cell: str, mark: str) -> float:
    """The number in `cell`, or NaN if it is left blank. Raises ValueError for anything else."""
    if is_missing(cell):
        return np.nan
    whole, point, fraction = _tidy(cell).partition(mark)
    if _GROUPED[_OTHER[mark]].fullmatch(whole):
        whole = whole.replace(_OTHER[mark], "")
    text = f"{whole}{point and '.'}{fraction}"
    if "." in whole or not _PLAIN.fullmatch(text) or abs(float(text)) > _LARGEST:
        raise ValueError(cell)
    return float(text)


def typed_number(text: str) -> float:
    """A number typed with a decimal point or comma. '41,800' could be either, and is refused."""
    try:
        if not np.isnan(value := parse(text, decimal_mark([(0, text)], ","))):
            return value
    except (InputError, ValueError):
        pass
    raise InputError(f"'{text}' is not a plain number.", "Type it as 41800 or 0.25.")


def parse_column(cells: Sequence[str], lines: Sequence[int], mark: str, header: str) -> Array:
    if mark == ".":
        try:
            values = np.array(cells, dtype=float)
            if not np.any(np.abs(values) > _LARGEST):
                return values
        except ValueError:
            pass
    values = np.empty(len(cells))
    for index, cell in enumerate(cells):
        try:
            values[index] = parse(cell, mark)
        except ValueError:
            raise not_a_number(cell, mark, lines[index], header) from None
    return values


def not_a_number(cell: str, mark: str, line: int, header: str) -> InputError:
    written = "point" if mark == "." else "comma"
    return InputError(
        f"'{cell.strip()[:40]}' is not a number.",
        f"Write a number with a decimal {written}, as the file does elsewhere, or leave it blank.",
        line=line,
        column=header,
    )


def _tidy(cell: str) -> str:
    return _SPACED_THOUSANDS.sub("", cell.strip().replace("−", "-"))
