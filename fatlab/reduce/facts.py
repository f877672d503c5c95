"""The facts of one specimen, gathered from its sheets, its files and the user."""

from collections import defaultdict
from collections.abc import Sequence

from fatlab.errors import InputError
from fatlab.read.content import Fact
from fatlab.reduce.description import stated_life
from fatlab.reduce.join import SheetRow, Test

_SECTION = ("diameter", "area")
_FREE = ("specimen", "file", "comment")
_LIVES = {"life", "reversals", "cycles"}


def facts_of(test: Test, defaults: dict[str, float]) -> dict[str, Fact]:
    """A sheet comes before the files, and the files before the user's `defaults`.

    The default temperature is left out, as a recording's own channel comes before it.
    """
    facts: dict[str, Fact] = {}
    fallback = {name: value for name, value in defaults.items() if name != "temperature"}
    for layer in (fallback, *(file.content.facts for file in test.files), of_rows(test.rows)):
        if any(name in layer for name in _SECTION):
            facts = {name: value for name, value in facts.items() if name not in _SECTION}
        facts.update(layer)
    if not stated_life(facts) and any(
        _LIVES & row.file.content.columns.keys() for row in test.rows
    ):
        facts["life_left_blank"] = True
    return facts


def of_rows(rows: Sequence[SheetRow]) -> dict[str, Fact]:
    facts: dict[str, Fact] = {}
    said_by: dict[str, SheetRow] = {}
    for row in rows:
        values = {name: value for name, value in row.row.values.items() if name not in _LIVES}
        if life := stated_life(row.row.values):
            values["life"] = float(life)
        for name, value in values.items():
            first = said_by.setdefault(name, row)
            if facts.setdefault(name, value) != value and name not in _FREE:
                raise InputError(
                    f"Line {first.row.line} of {first.file.name} and line {row.row.line} of "
                    f"{row.file.name} disagree on the {name.replace('_', ' ')} of '{row.name}'.",
                    "Correct one, or give the specimens different names.",
                )
    return facts


def by_specimen(rows: Sequence[SheetRow]) -> list[list[SheetRow]]:
    """Rows of one name in different tables are one specimen, unless they disagree."""
    named: dict[str, list[SheetRow]] = defaultdict(list)
    for row in rows:
        named[row.name.casefold()].append(row)
    groups = []
    for name, group in named.items():
        one_each = len({row.file for row in group}) == len(group)
        groups += [group] if name and one_each and _agree(group) else [[row] for row in group]
    return groups


def _agree(rows: Sequence[SheetRow]) -> bool:
    try:
        of_rows(rows)
    except InputError:
        return False
    return True
