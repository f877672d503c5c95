"""What the user says of files that do not say it themselves."""

import math
import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from fatlab.errors import InputError
from fatlab.read.vocabulary import DIMENSIONS
from fatlab.units import find_unit, unit_symbols

ABSOLUTE_ZERO = -273.15
FACTS = ("diameter", "area", "gauge_length", "temperature", "modulus")


@dataclass(frozen=True)
class Options:
    """Facts (mm, mm², °C, MPa) for specimens that lack them, and a unit or header by channel."""

    diameter: float | None = None
    area: float | None = None
    gauge_length: float | None = None
    temperature: float | None = None
    modulus: float | None = None
    units: Mapping[str, str] = field(default_factory=dict)
    columns: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name, value in self.facts.items():
            check_fact(name, value)
        if self.diameter is not None and self.area is not None:
            raise InputError("Both a diameter and an area are given.", "Give one of them.")
        for channel in (*self.units, *self.columns):
            if channel not in DIMENSIONS:
                raise InputError(
                    f"There is no channel '{channel}'.", f"Use one of: {', '.join(DIMENSIONS)}."
                )
        for channel, unit in self.units.items():
            if (dimension := DIMENSIONS[channel]) in (None, "count"):
                raise InputError(f"The channel '{channel}' has no unit.", "Leave its unit out.")
            if dimension and not find_unit(dimension, unit):
                raise InputError(
                    f"'{unit}' is no unit of {channel}.",
                    f"Use one of: {', '.join(unit_symbols(dimension))}.",
                )

    @property
    def facts(self) -> dict[str, float]:
        return {name: value for name in FACTS if (value := getattr(self, name)) is not None}


def pairs(texts: Iterable[str]) -> dict[str, str]:
    """From texts of the form NAME=VALUE."""
    found = {}
    for text in filter(str.strip, texts):
        name, _, value = (part.strip() for part in text.partition("="))
        if not (name and value):
            raise InputError(f"'{text}' is not understood.", "Write it as NAME=VALUE.")
        found[name] = value
    return found


def by_channel(texts: Iterable[str]) -> dict[str, str]:
    return {re.sub(r"[ -]", "_", name.lower()): value for name, value in pairs(texts).items()}


def check_fact(name: str, value: float) -> None:
    """Refuse a size, modulus, life or temperature that cannot be."""
    least = ABSOLUTE_ZERO if name == "temperature" else 0
    if not (math.isfinite(value) and value > least):
        raise InputError(
            f"The {name.replace('_', ' ')} cannot be {value:g}.", f"Give a number above {least:g}."
        )
