"""Read every file, and set aside with its reason each one that cannot be used."""

from dataclasses import dataclass, field

from fatlab.errors import InputError
from fatlab.files import checksum
from fatlab.read.content import Recording, Table
from fatlab.read.file import read_file
from fatlab.read.folder import Found
from fatlab.read.options import Options
from fatlab.reduce.join import File, SheetRow
from fatlab.reduce.specimen import Skipped


@dataclass
class Intake:
    options: Options
    recordings: list[File[Recording]] = field(default_factory=list)
    tables: list[File[Table]] = field(default_factory=list)
    errors: list[InputError] = field(default_factory=list)
    _first_with: dict[str, str] = field(default_factory=dict)

    def add(self, found: Found) -> None:
        try:
            content = read_file(found.path, self.options)
            _check_use(content)
            sha256 = checksum(found.path)
            if (first := self._first_with.setdefault(sha256, found.name)) != found.name:
                raise InputError(f"It is a copy of {first}.", "It counts once.")
        except InputError as error:
            self.skip(found.name, error)
            return
        if isinstance(content, Recording):
            self.recordings.append(File(found.path, found.name, sha256, content))
        else:
            self.tables.append(File(found.path, found.name, sha256, content))

    def skip(self, file: str, error: InputError, line: int | None = None) -> None:
        where = error.line or line
        self.errors.append(
            InputError(error.cause, error.remedy, file=file, line=where, column=error.column)
        )

    def rows(self, holds: str) -> list[SheetRow]:
        tables = [file for file in self.tables if file.content.holds == holds]
        return [SheetRow(file, row) for file in tables for row in file.content.rows]

    @property
    def skipped(self) -> tuple[Skipped, ...]:
        return tuple(Skipped(file=str(error.file), reason=error.reason) for error in self.errors)


def _check_use(content: Recording | Table) -> None:
    if content.holds == "strain history":
        raise InputError(
            "The file has strain but no stress or force that fatlab knows.",
            "Name the column with --column stress=HEADER, or use the file with 'fatlab simulate'.",
        )
    if content.holds == "load path":
        raise InputError("It is a load path, not a test result.", "No fit needs it.")
