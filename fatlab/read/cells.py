"""One row of text as facts, in internal units."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fatlab.errors import InputError
from fatlab.read import numbers, words
from fatlab.read.bare_units import infer_units
from fatlab.read.content import Column, Fact, Row
from fatlab.read.options import FACTS, check_fact
from fatlab.read.text import Line
from fatlab.read.vocabulary import DIMENSIONS
from fatlab.units import find_unit

_LIVES = ("life", "reversals", "cycles")
_UNBROKEN_LIFE = re.compile(r"[>≥]=?\s*(.+)|(.*\d)\s*(?:\+|\(?run.?out\)?)", re.IGNORECASE)
_ROOM = {"rt": 23.0, "room": 23.0, "ambient": 23.0}


def cell_of(cells: Sequence[str], column: Column) -> str:
    return cells[column.index].strip() if column.index < len(cells) else ""


def decimal_mark(lines: Sequence[Line], columns: Mapping[str, Column], separator: str) -> str:
    numeric = [column for channel, column in columns.items() if DIMENSIONS[channel]]
    cells: Iterator[tuple[int, str]] = (
        (line, cell_of(row, column)) for line, row in lines for column in numeric
    )
    return numbers.decimal_mark(cells, separator)


def read_rows(
    lines: Sequence[Line], columns: Mapping[str, Column], mark: str
) -> tuple[list[Row], dict[str, Column], list[str]]:
    """The rows, the columns with their units settled, and the warnings."""
    warnings: list[str] = []
    found = [_facts(line, cells, columns, mark, warnings) for line, cells in lines]
    raw = {
        channel: np.array([facts.get(channel, np.nan) for facts in found], dtype=float)
        for channel in columns
        if DIMENSIONS[channel]
    }
    settled, inferred = infer_units(columns, raw)
    for channel, values in raw.items():
        unit = settled[channel].unit
        assert unit is not None
        for (line, _), facts, value in zip(lines, found, unit.to_internal(values), strict=True):
            if channel in facts:
                facts[channel] = float(value)
                _check(channel, float(value), line, settled[channel])
    rows = [Row(line, facts) for (line, _), facts in zip(lines, found, strict=True)]
    return rows, settled, list(dict.fromkeys(warnings + inferred))


def _check(channel: str, value: float, line: int, column: Column) -> None:
    try:
        if channel in (*FACTS, *_LIVES):
            check_fact(channel, value)
        if DIMENSIONS[channel] == "strain" and abs(value) >= 0.5:
            raise InputError(
                f"A strain of {100 * value:g} % is beyond any fatigue test.",
                f"Correct the unit in the header, or give --unit {channel}=%.",
            )
    except InputError as error:
        raise InputError(error.cause, error.remedy, line=line, column=column.header) from None


def _facts(
    line: int, cells: list[str], columns: Mapping[str, Column], mark: str, warnings: list[str]
) -> dict[str, Fact]:
    facts: dict[str, Fact] = {}
    for channel, column in columns.items():
        cell = cell_of(cells, column)
        if not cell or (channel != "specimen" and numbers.is_missing(cell)):
            continue
        try:
            for key, value in _read(channel, cell, column, mark, warnings).items():
                if facts.setdefault(key, value) != value:
                    raise InputError("The row says both failure and run-out.", "Correct one.")
        except ValueError:
            raise numbers.not_a_number(cell, mark, line, column.header) from None
        except InputError as error:
            raise InputError(error.cause, error.remedy, line=line, column=column.header) from None
    return facts


def _read(
    channel: str, cell: str, column: Column, mark: str, warnings: list[str]
) -> dict[str, Fact]:
    if channel in ("runout", "failed", "outcome"):
        return {"runout": words.meaning(channel, cell)}
    if channel == "loading":
        return {channel: words.meaning(channel, cell)}
    if channel == "status":
        if (runout := words.outcome(cell)) is not None:
            return {"runout": runout}
        if (status := words.status(cell)) is None:
            warnings.append(
                f"The status '{cell}' is not understood and is taken as suspect. "
                "Write valid, suspect or invalid."
            )
        return {channel: status or "suspect"}
    if not (dimension := DIMENSIONS[channel]):
        return {channel: cell}
    if channel in _LIVES and (found := _UNBROKEN_LIFE.fullmatch(cell)):
        return {channel: numbers.parse(found[1] or found[2], mark), "runout": True}
    if channel == "temperature" and cell.casefold() in _ROOM and column.unit:
        warnings.append(f"The temperature '{cell}' is taken as {_ROOM[cell.casefold()]:g} °C.")
        return {channel: (_ROOM[cell.casefold()] - column.unit.offset) / column.unit.factor}
    suffixed = re.fullmatch(r"(.*\d)\s*([^\d\s.,].*)", cell)
    if suffixed and column.unit and find_unit(dimension, suffixed[2]) == column.unit:
        cell = suffixed[1]
    value = numbers.parse(cell, mark)
    return {} if math.isnan(value) else {channel: value}
