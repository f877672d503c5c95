"""From the user's paths to the specimens and fatigue limits of one material."""

import functools
import itertools
import tempfile
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PurePosixPath
from typing import TypeVar

from fatlab.errors import InputError
from fatlab.files import Progress, no_progress
from fatlab.read.content import Fact, Recording
from fatlab.read.folder import Found, find_files, printable
from fatlab.read.options import Options
from fatlab.read.tables import LEVELS, STRESS_LEVELS
from fatlab.reduce.facts import by_specimen, facts_of, of_rows
from fatlab.reduce.intake import Intake
from fatlab.reduce.join import File, SheetRow, Test, join
from fatlab.reduce.recorded import specimen_of_cycles
from fatlab.reduce.rows import limit_of_row, specimen_of_row
from fatlab.reduce.signals import Cycles, cycles_of
from fatlab.reduce.specimen import Limit, Skipped, Specimen, Subject
from fatlab.wording import count, listing, natural_order

S = TypeVar("S", bound=Subject)

_READING_SHARE = 0.4


@dataclass(frozen=True)
class Campaign:
    material: str
    specimens: tuple[Specimen, ...]
    limits: tuple[Limit, ...]
    skipped: tuple[Skipped, ...]
    paths: tuple[Path, ...]
    """Every file that was looked at."""


def reduce_paths(paths: Sequence[Path], options: Options, progress: Progress) -> Campaign:
    files, root = find_files(paths)
    intake = Intake(options)
    for index, found in enumerate(files):
        progress(_READING_SHARE * index / len(files), f"Reading {found.name}")
        intake.add(found)
    place = Path(paths[0].stem if len(paths) == 1 and paths[0].is_file() else root.name)
    return _campaign(intake, progress, printable(place), tuple(f.path for f in files))


def reduce_text(name: str, text: str, options: Options) -> Campaign:
    """A table pasted from a spreadsheet. Its source is `name`, with the checksum of the text."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "pasted.txt")
        path.write_bytes(text.encode(errors="replace"))
        intake = Intake(options)
        intake.add(Found(path, name))
        return _campaign(intake, no_progress, "", ())


def _campaign(intake: Intake, progress: Progress, place: str, paths: tuple[Path, ...]) -> Campaign:
    taken: Counter[str] = Counter()
    specimens = _distinct(_specimens(intake, progress), taken)
    limits = _distinct(_limits(intake), taken)
    if not specimens and not limits:
        raise _nothing_usable(intake.errors)
    return Campaign(_material(intake) or place, specimens, limits, intake.skipped, paths)


def _specimens(intake: Intake, progress: Progress) -> list[Specimen]:
    rows = intake.rows("specimens")
    tests = join(intake.recordings, rows)
    specimens: list[Specimen | None] = []
    used: set[SheetRow] = set()
    for index, test in enumerate(tests):
        share = _READING_SHARE + (1 - _READING_SHARE) * index / len(tests)
        if rows and not test.rows and not test.warnings:
            test.warnings.append("No row of a specimen sheet has its name.")
        report = functools.partial(progress, share, f"Reducing {test.name}")
        specimens.append(_of_test(test, intake, report))
        used.update(test.rows if specimens[-1] else ())
    left = by_specimen([row for row in rows if row not in used])
    specimens += [_of_rows(group, intake) for group in left]
    return sorted(filter(None, specimens), key=lambda specimen: natural_order(specimen.name))


def _of_test(test: Test, intake: Intake, report: Callable[[], None]) -> Specimen | None:
    try:
        facts = facts_of(test, intake.options.facts)
        if not (cut := _cut(test, facts, intake, report)):
            return None
        parts = list(cut.values())
        if intake.options.temperature is not None and all(p.temperature is None for p in parts):
            facts.setdefault("temperature", intake.options.temperature)
        sources = {file.name: file.sha256 for file in cut} | _sources(test.rows)
        warnings = test.warnings + [text for r in test.rows for text in r.file.content.warnings]
        return specimen_of_cycles(test.name, parts, facts, sources, warnings)
    except InputError as error:
        for file in test.files:
            intake.skip(file.name, error)
        return None


def _cut(
    test: Test, facts: Mapping[str, Fact], intake: Intake, report: Callable[[], None]
) -> dict[File[Recording], Cycles]:
    cut = {}
    for file in sorted(test.files, key=lambda file: file.content.holds != "peaks"):
        try:
            cut[file] = cycles_of(file.content, file.content.whole(report), facts)
        except InputError as error:
            intake.skip(file.name, error)
            test.warnings.append(f"Its file {file.name} is not used: {error.reason}")
    for (a, first), (b, second) in itertools.combinations(cut.items(), 2):
        shared = set(first.history.cycle) & set(second.history.cycle)
        if a.content.holds == b.content.holds and shared:
            raise InputError(
                f"{a.name} and {b.name} both hold cycle {min(shared):.0f} of '{test.name}'.",
                "If they are two specimens, name them differently. If one continues the other, "
                "join them into one file.",
            )
    return cut


def _sources(rows: Sequence[SheetRow]) -> dict[str, str]:
    return {row.file.name: row.file.sha256 for row in rows}


def _of_rows(rows: Sequence[SheetRow], intake: Intake) -> Specimen | None:
    first, facts = rows[0], intake.options.facts | of_rows(rows)
    warnings = [text for row in rows for text in row.file.content.warnings]
    results = facts.keys() & {*LEVELS, *STRESS_LEVELS, "stress_max", "sigma_a", "tau_a"}
    if intake.recordings and first.name:
        results -= {"strain_amplitude", "strain_range"}  # only what was asked of the machine
        warnings.append("It has no usable recording, so its values come from the table.")
    if not results:
        cause = f"'{first.name}' has no usable recording" if first.name else "The row has no name"
        error = InputError(
            f"{cause}, and no result of its own.",
            "Add files of the same name, or a column such as 'plastic energy [MJ/m3]'.",
        )
        intake.skip(first.file.name, error, first.row.line)
        return None
    name = first.name or f"{PurePosixPath(first.file.name).stem} line {first.row.line}"
    facts.setdefault("order", first.row.line)
    return specimen_of_row(name, facts, _sources(rows), warnings)


def _limits(intake: Intake) -> list[Limit]:
    limits = []
    for row in intake.rows("fatigue limits"):
        facts = {**intake.options.facts, **row.row.values}
        try:
            limits.append(limit_of_row(facts, _sources([row]), [*row.file.content.warnings]))
        except InputError as error:
            intake.skip(row.file.name, error, row.row.line)
    return limits


def _distinct(subjects: Iterable[S], taken: Counter[str]) -> tuple[S, ...]:
    """A name is a subject's key, so one that is taken gets a number."""
    named = []
    for subject in subjects:
        name = subject.name
        while taken[name]:
            taken[subject.name] += 1
            name = f"{subject.name} ({taken[subject.name]})"
        taken[name] += 1
        sources = tuple(source.model_copy(update={"specimen": name}) for source in subject.sources)
        named.append(subject.model_copy(update={"name": name, "sources": sources}))
    return tuple(named)


def _material(intake: Intake) -> str:
    """Every material that the files name: a mix must show."""
    described = [row.values for file in intake.tables for row in file.content.rows]
    for facts in (described, [file.content.facts for file in intake.recordings]):
        if names := dict.fromkeys(str(f["material"]) for f in facts if "material" in f):
            return listing(names, most=3)
    return ""


def _nothing_usable(errors: Sequence[InputError]) -> InputError:
    if len(errors) == 1:
        return errors[0]
    first_of_each = {(error.cause[:25], error.remedy): error for error in reversed(errors)}
    kinds = list(reversed(first_of_each.values()))[:8]
    return InputError(
        f"Nothing can be used of {count(len({error.file for error in errors}), 'file')}.",
        "".join(f"\n{error}" for error in kinds),
    )
