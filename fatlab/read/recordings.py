"""Delimited text as a Recording."""

import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from typing import Literal

import numpy as np

from fatlab.errors import InputError
from fatlab.read import numbers
from fatlab.read.bare_units import infer_units
from fatlab.read.cells import cell_of, decimal_mark, read_rows
from fatlab.read.columns import Header
from fatlab.read.content import Chunk, Column, Fact, Recording
from fatlab.read.text import Delimited, Line
from fatlab.units import Array

Kind = Literal["loops", "peaks", "strain history", "history"]

_CHUNK_ROWS = 25_000
_FACTS = (
    *("specimen", "material", "heat", "orientation", "status"),
    *("diameter", "area", "gauge_length"),
)
# Of each group, the first that the file has is read.
_SIGNALS: dict[Kind, tuple[tuple[str, ...], ...]] = {
    "loops": (
        ("time",),
        ("cycle_label", "cycle", "cycles"),
        ("strain", "travel"),
        ("stress", "force"),
        ("temperature",),
    ),
    "peaks": (
        ("cycle", "cycles"),
        ("stress_max", "force_max"),
        ("stress_min", "force_min"),
        ("strain_max",),
        ("strain_min",),
        ("temperature",),
    ),
    "strain history": (("strain",),),
    "history": (("time",), ("strain",), ("stress",)),
}
_COUNTERS = ("cycle_label", "cycles")
_LABELLED_CYCLE = re.compile(r"(?:cycle\D{0,3}|^)(\d{1,12})(?!\d*\s*%)", re.IGNORECASE)


def read_recording(text: Delimited, header: Header, holds: Kind, layout: str) -> Recording:
    chosen = header.options.columns
    groups = [sorted(group, key=lambda c: c not in chosen) for group in _SIGNALS[holds]]
    wanted = [next((channel for channel in group if header.has(channel)), "") for group in groups]
    signals, warnings = header.choose(wanted)
    sample = list(itertools.islice(text.lines(), _CHUNK_ROWS))
    if not sample:
        raise InputError("The file has a header but no rows.", "Export it again.")
    if "time" in signals and ":" in cell_of(sample[0][1], signals["time"]):
        warnings.append(
            f"'{signals.pop('time').header}' holds clock times and is not read, so holds and "
            "strain rate are unknown. Export elapsed seconds to have them."
        )
    mark = decimal_mark(sample, signals, text.separator)
    whole_lines, _ = _without_cut_end(sample, len(text.header), signals)
    signals, inferred = infer_units(signals, _raw(whole_lines, signals, mark))
    described, _ = header.choose(_FACTS)
    rows, described, more = read_rows(sample[:1], described, mark)
    facts: Mapping[str, Fact] = rows[0].values
    if "specimen" in facts and _numbers_rows(sample, described["specimen"]):
        del described["specimen"]
        facts = {key: value for key, value in facts.items() if key != "specimen"}
    if any("true" in column.header.casefold() for column in signals.values()):
        warnings.append("True stress and strain are used as they stand, with no conversion.")

    def chunks() -> Iterator[Chunk]:
        lines = text.lines()
        batch = list(itertools.islice(lines, _CHUNK_ROWS))
        while batch:
            following = list(itertools.islice(lines, _CHUNK_ROWS))
            cut: tuple[str, ...] = ()
            if not following:
                batch, cut = _without_cut_end(batch, len(text.header), signals)
            if "specimen" in facts:
                _check_one_specimen(batch, described["specimen"], str(facts["specimen"]))
            yield Chunk(_internal(_raw(batch, signals, mark), signals), cut)
            batch = following

    columns = {"cycle" if c in _COUNTERS else c: column for c, column in signals.items()}
    return Recording(
        holds, layout, columns | described, facts, (*warnings, *inferred, *more), chunks
    )


def _without_cut_end(
    lines: list[Line], width: int, signals: Mapping[str, Column]
) -> tuple[list[Line], tuple[str, ...]]:
    """Drop a last line that is shorter than the one before it, or ends inside a number."""
    if len(lines) < 2:
        return lines, ()
    (_, before), (number, last) = lines[-2:]
    broken = any(re.search(r"\d[eE][+-]?$", cell_of(last, c)) for c in signals.values())
    if len(last) < min(width, len(before)) or broken:
        return lines[:-1], (f"Line {number}, the last, is incomplete and is not read.",)
    return lines, ()


def _raw(lines: Sequence[Line], signals: Mapping[str, Column], mark: str) -> dict[str, Array]:
    at = [number for number, _ in lines]
    raw = {}
    for channel, column in signals.items():
        i = column.index
        cells = [row[i] if i < len(row) else "" for _, row in lines]
        if channel == "cycle_label":
            raw[channel] = _labelled(cells, at, column)
        else:
            raw[channel] = numbers.parse_column(cells, at, mark, column.header)
    return raw


def _internal(raw: Mapping[str, Array], signals: Mapping[str, Column]) -> dict[str, Array]:
    values = {}
    for channel, column in raw.items():
        unit = signals[channel].unit
        values["cycle" if channel in _COUNTERS else channel] = (
            unit.to_internal(column) if unit else column
        )
    return values


def _labelled(cells: list[str], lines: list[int], column: Column) -> Array:
    """The first number after the word 'cycle': '49% Nf: Cycle 400-401' is cycle 400."""
    cycles = {}
    for label in dict.fromkeys(cells):
        if found := _LABELLED_CYCLE.search(label.strip()):
            cycles[label] = float(found[1])
        elif numbers.is_missing(label):
            cycles[label] = np.nan
        else:
            raise InputError(
                f"The label '{label[:40]}' names no cycle.",
                "Write it as 'Cycle 100', or choose another column with --column cycle=HEADER.",
                line=lines[cells.index(label)],
                column=column.header,
            )
    return np.array([cycles[label] for label in cells])


def _numbers_rows(lines: Sequence[Line], column: Column) -> bool:
    """Whether a column headed 'sample' or 'id' counts the rows, and names no specimen."""
    cells = [cell_of(row, column) for _, row in lines[:5]]
    return len(set(cells)) == len(cells) > 1 and all(cell.isdigit() for cell in cells)


def _check_one_specimen(lines: Sequence[Line], column: Column, name: str) -> None:
    for number, cells in lines:
        if (other := cell_of(cells, column)) and other != name:
            raise InputError(
                f"The recording holds both '{name}' and '{other}'.",
                "Export one file a specimen.",
                line=number,
                column=column.header,
            )
