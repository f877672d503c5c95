"""What the words in a table's cells mean."""

import re

from fatlab.errors import InputError

_YES = ("yes", "y", "1", "1 0", "true", "x", "ja")
_NO = ("no", "n", "0", "0 0", "false", "nein")
_UNBROKEN = ("runout", "run out", "ro", "r o", "unbroken", "survived", "suspended", "no failure")
_BROKEN = ("failed", "failure", "broken", "fracture", "fractured")
_OUTCOMES = dict.fromkeys(_UNBROKEN, True) | dict.fromkeys(_BROKEN, False)

_MEANINGS: dict[str, dict[str, bool] | dict[str, str]] = {
    "runout": dict.fromkeys(_YES, True) | dict.fromkeys(_NO, False) | _OUTCOMES,
    "failed": dict.fromkeys(_YES, False) | dict.fromkeys(_NO, True) | _OUTCOMES,
    "outcome": _OUTCOMES,
    "loading": dict.fromkeys(("tension", "axial", "tension compression", "push pull"), "tension")
    | dict.fromkeys(("bending", "rotating bending", "plane bending"), "bending")
    | {"torsion": "torsion"},
}
_EXPECTED = {"outcome": "failed or run-out", "loading": "tension, bending or torsion"}
_STATUSES = (
    dict.fromkeys(("valid", "qualified", "ok", "good", "accepted"), "valid")
    | dict.fromkeys(("suspect", "trend", "questionable", "doubtful"), "suspect")
    | dict.fromkeys(("invalid", "not valid", "rejected", "void", "excluded"), "invalid")
)


def _plain(cell: str) -> str:
    return " ".join(re.findall(r"\w+", cell.casefold()))


def meaning(channel: str, cell: str) -> bool | str:
    """For an outcome, whether it is a run-out; for a loading, its plain name."""
    word = re.sub(r"^(fully )?reversed ", "", _plain(cell))
    if word not in _MEANINGS[channel]:
        expected = _EXPECTED.get(channel, "yes or no")
        raise InputError(f"'{cell[:40]}' is not understood.", f"Write {expected}.")
    return _MEANINGS[channel][word]


def outcome(cell: str) -> bool | None:
    """Whether the words say run-out or failure, if they say either."""
    return _OUTCOMES.get(_plain(cell))


def status(cell: str) -> str | None:
    return _STATUSES.get(_plain(cell))
