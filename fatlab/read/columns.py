"""From a header to the columns that are read, with their stated units."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from fatlab.errors import InputError
from fatlab.read.content import Column
from fatlab.read.options import Options
from fatlab.read.vocabulary import DIMENSIONS, Match, recognise, stated_unit
from fatlab.units import Unit, find_unit, unit_symbols
from fatlab.wording import listing

_CHOSEN = -1


@dataclass(frozen=True)
class Header:
    """The columns that could be each channel, likeliest first."""

    titles: Sequence[str]
    candidates: dict[str, list[tuple[int, Match]]]
    options: Options

    def has(self, *channels: str) -> bool:
        return any(channel in self.candidates for channel in channels)

    def choose(self, channels: Collection[str]) -> tuple[dict[str, Column], list[str]]:
        """The column of each of `channels` that the file has, and the warnings of that choice."""
        columns, warnings = {}, []
        for channel, found in self.candidates.items():
            if channel not in channels:
                continue
            (index, match), others = found[0], [self.titles[i] for i, _ in found[1:]]
            title = self.titles[index]
            if others and DIMENSIONS[channel]:
                remedy = f"--column {channel}=HEADER"
                if found[1][1].rank == match.rank and _same_unit(match, found[1][1]):
                    raise InputError(
                        f"Both '{title}' and '{others[0]}' could be the {channel}.",
                        f"Give them different headers, and choose one with {remedy}.",
                    )
                warnings.append(
                    f"'{title}' is read as the {channel}, not {listing(map(repr, others))}. "
                    f"To change that, use {remedy}."
                )
            reason = "chosen by the user" if match.rank == _CHOSEN else "named by the header"
            if channel in self.options.units:
                reason += "; unit given by the user"
            columns[channel] = Column(index, title, self._unit(match, title), reason)
        return columns, warnings

    def _unit(self, match: Match, title: str) -> Unit | None:
        dimension = DIMENSIONS[match.channel]
        spelled = self.options.units.get(match.channel, match.unit)
        if dimension == "count":
            spelled = spelled or "-"
        if dimension is None or spelled is None:
            return None
        if unit := find_unit(dimension, spelled):
            return unit
        raise InputError(
            f"'{spelled}' is no unit of {dimension} that fatlab knows.",
            "Write plain counts, with no unit in the header."
            if dimension == "count"
            else f"Give one of {', '.join(unit_symbols(dimension))} in the header, "
            f"or with --unit {match.channel}=UNIT.",
            column=title,
        )


def is_named(title: str, wanted: str) -> bool:
    """Whether the user's `wanted` is this header, with or without its unit."""
    title, wanted = title.strip().casefold(), wanted.strip().casefold()
    return title == wanted or title.startswith((f"{wanted} [", f"{wanted} ("))


def read_header(titles: Sequence[str], options: Options) -> Header:
    chosen: dict[str, list[tuple[int, Match]]] = {}
    for channel, wanted in options.columns.items():
        for index, title in enumerate(titles):
            if is_named(title, wanted):
                unit = stated_unit(title, dimension) if (dimension := DIMENSIONS[channel]) else None
                chosen.setdefault(channel, []).append((index, Match(channel, _CHOSEN, unit)))
    taken = {index for found in chosen.values() for index, _ in found}
    candidates: dict[str, list[tuple[int, Match]]] = {}
    for index, title in enumerate(titles):
        if index not in taken and (match := recognise(title)):
            candidates.setdefault(match.channel, []).append((index, match))
    for found in candidates.values():
        found.sort(key=lambda entry: entry[1].rank)
    return Header(titles, candidates | chosen, options)


def _same_unit(a: Match, b: Match) -> bool:
    dimension = DIMENSIONS[a.channel] or ""
    return find_unit(dimension, a.unit or "?") == find_unit(dimension, b.unit or "?")
