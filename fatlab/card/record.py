"""The card: a material's fits, with their provenance."""

from typing import Final, Literal

from pydantic import Field

from fatlab.laws.record import Comparison, Fit, NotFitted, PoolingTest, Record, TemperatureTable
from fatlab.reduce.specimen import Limit, Result, Skipped

FORMAT: Final = "fatlab-card"
VERSION: Final = 1


class Material(Record):
    name: str
    poisson: float | None = Field(default=None, gt=-1, le=0.5)
    """Poisson's ratio. fatlab does not measure it."""


class Card(Record):
    """A fatlab material card. Values are in MPa, mm/mm, MJ/m3, s, °C and cycles."""

    format: Literal["fatlab-card"]
    version: Literal[1]
    material: Material
    written_by: str | None = None
    """The program and its version."""
    fits: tuple[Fit, ...]
    not_fitted: tuple[NotFitted, ...] = ()
    comparisons: tuple[Comparison, ...] = ()
    pooling_tests: tuple[PoolingTest, ...] = ()
    temperature_tables: tuple[TemperatureTable, ...] = ()
    specimens: tuple[Result, ...] = ()
    limits: tuple[Limit, ...] = ()
    skipped: tuple[Skipped, ...] = ()
