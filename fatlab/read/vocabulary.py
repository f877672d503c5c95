"""Which channel a header names, and in which unit. The words are in `headers.toml`."""

import functools
import re
import tomllib
import unicodedata
from dataclasses import dataclass
from importlib import resources

from fatlab.units import find_unit

_WORDS = tomllib.loads(resources.files("fatlab.read").joinpath("headers.toml").read_text("utf-8"))
DIMENSIONS: dict[str, str | None] = {
    channel: entry.get("dimension") for channel, entry in _WORDS["channels"].items()
}
# A header may name one of these with the unit of the other: `Extensometer [%]`, `Load [MPa]`.
_TWINS = {"strain": "travel", "travel": "strain", "force": "stress"}
_BRACKETS = re.compile(r"(.*?)[\[({]([^\[\]{}]*)[\])}]\W*")
_LONGEST_HEADER = 120


@dataclass(frozen=True)
class Match:
    channel: str
    rank: int
    """Of two headers for one channel, the lower rank is the likelier."""
    unit: str | None
    """As the header spells it."""


def _key(name: str) -> tuple[str, ...]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", name))
    text = re.sub(r"(mid|half)[\W_]life", "midlife", spaced.casefold())
    words = (_WORDS["same"].get(word, word) for word in re.findall(r"[δστε]|[^\W_δστε]+", text))
    return tuple(sorted(word for word in words if word not in _WORDS["ignored"]))


_CHANNELS = {
    _key(name): (channel, rank)
    for channel, entry in _WORDS["channels"].items()
    for rank, name in enumerate(entry["names"])
}


def _readings(header: str) -> list[tuple[str, str]]:
    """The ways to cut a header into a name and an unbracketed unit, longest name first."""
    cuts = [m for m in re.finditer(r"\s+in\s+|\s*[,/]\s*|[\s_]+|(?=[%°])", header) if m.start()]
    return [(header[: m.start()], header[m.end() :].replace("_", " ")) for m in reversed(cuts)]


def _with_unit(name: str, unit: str) -> Match | None:
    channel, rank = _CHANNELS.get(_key(name), ("", 0))
    for candidate in (channel, _TWINS.get(channel, "")):
        if (dimension := DIMENSIONS.get(candidate)) and find_unit(dimension, unit):
            return Match(candidate, rank, unit)
    return None


def bracketed_unit(header: str) -> str | None:
    found = _BRACKETS.fullmatch(header.strip())
    return found[2].strip() or None if found else None


def stated_unit(header: str, dimension: str) -> str | None:
    """The unit that a header of any name gives to a channel of that dimension."""
    spelled = (unit for _, unit in _readings(header) if unit != "1" and find_unit(dimension, unit))
    return bracketed_unit(header) or next(spelled, None)


@functools.lru_cache(maxsize=4096)
def recognise(header: str) -> Match | None:
    header = header.strip()
    if len(header) > _LONGEST_HEADER or not re.search(r"[^\W\d]", header):
        return None
    if found := _BRACKETS.fullmatch(header):
        name, unit = found[1], found[2].strip()
        if match := _with_unit(name, unit):
            return match
        if _key(header) not in _CHANNELS and _key(name) in _CHANNELS:
            return Match(*_CHANNELS[_key(name)], unit or None)
    if "%" not in header and _key(header) in _CHANNELS:
        return Match(*_CHANNELS[_key(header)], None)
    return next(filter(None, (_with_unit(*reading) for reading in _readings(header))), None)
