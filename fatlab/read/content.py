"""What a file turns out to hold."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from fatlab.read.options import Options
from fatlab.units import Array, Unit

Fact = float | str | bool


@dataclass(frozen=True)
class Column:
    """Where a channel was found, and why it is read as it is."""

    index: int
    header: str
    unit: Unit | None
    """None for text, and for numbers whose unit is still to be inferred."""
    reason: str


@dataclass(frozen=True)
class Chunk:
    """Consecutive rows in internal units; a blank is NaN."""

    values: Mapping[str, Array]
    warnings: tuple[str, ...] = ()
    share: float = 0.0
    """Of the file, read so far."""


Holds = Literal["loops", "peaks", "stress history", "strain history", "history"]


@dataclass(frozen=True)
class Recording:
    """Channels against time from one test: facts, and chunks that can be read again."""

    holds: Holds
    layout: str
    columns: Mapping[str, Column]
    facts: Mapping[str, Fact]
    warnings: tuple[str, ...]
    chunks: Callable[[], Iterator[Chunk]]
    options: Options
    """Those that hold for this file."""
    guesses: Mapping[str, tuple[str, str]]
    """By option or fact: what was taken, and why."""
    start: Mapping[str, Array]
    """The first few rows."""
    width: int
    """Columns in the file."""

    def whole(self) -> Chunk:
        chunks = list(self.chunks())
        values = {key: np.concatenate([c.values[key] for c in chunks]) for key in chunks[0].values}
        return Chunk(values, tuple(dict.fromkeys(text for c in chunks for text in c.warnings)))


@dataclass(frozen=True)
class Row:
    line: int
    values: Mapping[str, Fact]
    """By channel, in internal units. A blank cell has no entry."""


@dataclass(frozen=True)
class Table:
    """One row a specimen, a fatigue limit, an instant of a load path, or a depth."""

    holds: Literal["specimens", "fatigue limits", "load path", "depth profile"]
    layout: str
    columns: Mapping[str, Column]
    rows: tuple[Row, ...]
    warnings: tuple[str, ...]
    guesses: Mapping[str, tuple[str, str]]
