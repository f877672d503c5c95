"""Tell what a file holds from its header, and read it as that."""

import itertools
from pathlib import Path

from fatlab.errors import InputError, located
from fatlab.read import recordings, tables
from fatlab.read.columns import Header, is_named, read_header
from fatlab.read.content import Recording, Table
from fatlab.read.options import Options
from fatlab.read.text import SEPARATORS, Delimited, open_delimited
from fatlab.read.vocabulary import DIMENSIONS, recognise
from fatlab.units import Array, find_unit
from fatlab.wording import listing


def read_file(path: Path, options: Options) -> Recording | Table:
    with located(path):
        text, header = _open(path, options)
        how = f"{SEPARATORS[text.separator]}-separated text, header on line {text.header_line}"
        if table := _table_kind(text, header):
            return tables.read_table(text, header, table, f"{table}; {how}")
        recording = _recording_kind(text, header)
        return recordings.read_recording(text, header, recording, f"{recording}; {how}")


def read_strain(path: Path, options: Options) -> tuple[Array, tuple[str, ...]]:
    """The strain column of any recording, in mm/mm, and the warnings."""
    text, header = _open(path, options)
    if not header.has("strain"):
        raise InputError(
            "The file has no strain column that fatlab knows.",
            "Head it 'strain [%]' or 'strain [mm/mm]', or give --column strain=HEADER.",
        )
    # A stress beside a strain with no unit tells that unit.
    bare = header.choose(["strain"])[0]["strain"].unit is None
    kind: recordings.Kind = "loops" if bare and header.has("stress") else "strain history"
    recording = recordings.read_recording(text, header, kind, kind)
    data = recording.whole()
    return data.values["strain"], recording.warnings + data.warnings


def read_history(path: Path, options: Options) -> tuple[dict[str, Array], tuple[str, ...]]:
    """Whichever of "time", "strain" and "stress" the file has (s, mm/mm, MPa), and the warnings."""
    with located(path):
        text, header = _open(path, options)
        if not header.has("strain", "stress"):
            raise InputError(
                "The file has no strain or stress column that fatlab knows.",
                "Head it 'strain [%]' or 'stress [MPa]', or give --column CHANNEL=HEADER.",
            )
        recording = recordings.read_recording(text, header, "history", "history")
        data = recording.whole()
        return dict(data.values), recording.warnings + data.warnings


def titles_of(path: Path, options: Options) -> list[str]:
    return _open(path, options)[0].titles


def _open(path: Path, options: Options) -> tuple[Delimited, Header]:
    def known(cell: str) -> bool:
        chosen = any(is_named(cell, wanted) for wanted in options.columns.values())
        return chosen or recognise(cell) is not None

    def is_unit(title: str, cell: str) -> bool:
        channels = [name for name, wanted in options.columns.items() if is_named(title, wanted)]
        channels += [match.channel] if (match := recognise(title)) else []
        dimensions = {DIMENSIONS[channel] for channel in channels} - {"count"}
        return cell != "-" and any(find_unit(name, cell) for name in dimensions if name)

    text = open_delimited(path, known, is_unit)
    return text, read_header(text.titles, options)


def _table_kind(text: Delimited, header: Header) -> tables.Kind | None:
    has = header.has
    if has(*tables.TENSOR):
        return "load path"
    strained = has("strain", "travel")
    if strained and has("stress", "force") and not _lists_specimens(text, header):
        return None
    if has(*(level for level in tables.LEVELS if level != "stress_amplitude"), "plastic_strain"):
        return None if _has_peaks(header) and not _lists_specimens(text, header) else "specimens"
    if has("sigma_a", "tau_a") or (has("loading") and has("amplitude", "stress_amplitude")):
        return "specimens" if has(*tables.OUTCOMES, "cycles") else "fatigue limits"
    if has(*tables.OUTCOMES) or _lists_specimens(text, header):
        return "specimens"
    if strained or _has_peaks(header) or has("time", "cycle"):
        return None
    described = has("specimen", "file") and len(header.candidates) > 1
    return (
        "specimens"
        if described or (has("cycles") and has("stress_amplitude", "amplitude", "stress"))
        else None
    )


def _has_peaks(header: Header) -> bool:
    has = header.has
    return (
        has("cycle", "cycles") and has("stress_max", "force_max") and has("stress_min", "force_min")
    )


def _lists_specimens(text: Delimited, header: Header) -> bool:
    """Whether each row is another specimen."""
    if header.has("time", "cycle", "cycle_label"):
        return False
    if header.has(*tables.OUTCOMES):
        return True
    if not header.has("specimen"):
        return False
    index = header.candidates["specimen"][0][0]
    names = [row[index].strip() for _, row in itertools.islice(text.lines(), 5) if index < len(row)]
    return len(set(names)) == len(names) and not all(name.isdigit() for name in names)


def _recording_kind(text: Delimited, header: Header) -> recordings.Kind:
    has = header.has
    if has("twist"):
        raise InputError(
            "The file has a torque or shear channel, and fatlab reduces axial tests only.",
            "If the test had no torsion, export it without that channel.",
        )
    if has("strain", "travel") and has("stress", "force"):
        return "loops"
    if _has_peaks(header):
        return "peaks"
    if has("strain"):
        return "strain history"
    lacking = "no strain" if has("stress", "force") else "no strain, stress, life or fatigue limit"
    raise InputError(
        f"The header has {lacking} that fatlab knows; it reads "
        f"{listing((repr(title[:30]) for title in header.titles), most=8)}.",
        "If it holds test data, name the columns, as in --column strain=HEADER.",
        line=text.header_line,
    )
