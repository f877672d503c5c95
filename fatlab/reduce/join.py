"""Which files and which rows of a sheet belong to one specimen."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path, PurePosixPath
from typing import Generic, TypeVar

from fatlab.read.content import Recording, Row, Table
from fatlab.read.folder import printable

Content = TypeVar("Content", Recording, Table)

_ROLE = re.compile(
    r"(?<![^\W_])(?:peak[\W_]?(?:stress(?:es)?|valleys?)|peaks?|loops?|cycles|hysteresis|trends?"
    r"|tracking|data|raw|recording)(?![^\W_])",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class File(Generic[Content]):
    path: Path
    name: str
    sha256: str
    content: Content


@dataclass(frozen=True, eq=False)
class SheetRow:
    file: File[Table]
    row: Row

    @property
    def name(self) -> str:
        return str(self.row.values.get("specimen", ""))


@dataclass(eq=False)
class Test:
    """The files and rows of one specimen."""

    name: str
    files: list[File[Recording]]
    rows: list[SheetRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


def join(recordings: Sequence[File[Recording]], rows: Sequence[SheetRow]) -> list[Test]:
    by_name: dict[str, list[File[Recording]]] = defaultdict(list)
    names = {file: _name(file, rows) for file in recordings}
    for file, name in names.items():
        by_name[_loose(name)].append(file)
    tests = [test for files in by_name.values() for test in _by_folder(names[files[0]], files)]
    claims: dict[SheetRow, list[Test]] = defaultdict(list)
    for test in tests:
        for row in _nearest(test, _rows_named(names[test.files[0]], rows)):
            claims[row].append(test)
    for row, rivals in claims.items():
        if len(rivals) == 1:
            rivals[0].rows.append(row)
            continue
        for test in rivals:
            test.warnings.append(
                f"Line {row.row.line} of {row.file.name} fits several specimens and is used for "
                "none. Give the specimens different names."
            )
    return tests


def _loose(name: str) -> str:
    """Without letter case, and with one kind of separator."""
    return " ".join(re.split(r"[\s_-]+", name.casefold())).strip()


def _bare(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())


def _rows_named(name: str, rows: Sequence[SheetRow]) -> list[SheetRow]:
    """The rows of the closest spelling, unless that spelling is one of several specimens."""
    for spelling in (str, _loose, _bare):
        found = [row for row in rows if spelling(row.name) == spelling(name) != ""]
        if found:
            return found if len({_loose(row.name) for row in found}) == 1 else []
    return []


def _name(file: File[Recording], rows: Sequence[SheetRow]) -> str:
    """As the sheet spells it, else the file's own column, else the file's name less its role."""
    path = PurePosixPath(printable(file.path))
    stem = re.sub(r"([\W_])[\W_]+", r"\1", _ROLE.sub("", path.stem)).strip(" _-.")
    own = str(file.content.facts.get("specimen") or stem or path.parent.name)
    for row in rows:
        named = str(row.row.values.get("file", "")).replace("\\", "/").casefold()
        if named and row.name and f"/{file.name}".casefold().endswith(f"/{named}"):
            return row.name
    others = [] if "specimen" in file.content.facts else [path.stem, path.parent.name]
    for name in (own, *others):
        if found := _rows_named(name, rows):
            return found[0].name
    return own


def _by_folder(name: str, files: list[File[Recording]]) -> list[Test]:
    """One name in several folders, each with the same kind of file, is several specimens."""
    folders: dict[str, list[File[Recording]]] = defaultdict(list)
    for file in files:
        folders[PurePosixPath(file.name).parent.as_posix()].append(file)
    kinds = [kind for group in folders.values() for kind in {f.content.holds for f in group}]
    if len(kinds) == len(set(kinds)):
        return [Test(name, files)]
    return [Test(PurePosixPath(at, name).as_posix(), group) for at, group in folders.items()]


def _nearest(test: Test, rows: list[SheetRow]) -> list[SheetRow]:
    """Of the sheets that name it: those in folders above its files, else the nearest."""

    def nearness(row: SheetRow) -> int:
        shared = set(row.file.path.parents) & set(test.files[0].path.parents)
        return len(shared)

    above = [row for row in rows if nearness(row) == len(row.file.path.parents)]
    return above or [row for row in rows if nearness(row) == max(map(nearness, rows))]
