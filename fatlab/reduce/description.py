"""What a sheet says of a specimen or a limit, as the fields of a Subject."""

import math
import re
from collections.abc import Mapping
from typing import Any

from fatlab.laws.record import Condition, Source
from fatlab.read.content import Fact

_OUTSIDE = re.compile(r"outside|shoulder|thread|grip|fillet|knife", re.IGNORECASE)


def described(
    name: str, facts: Mapping[str, Fact], sources: Mapping[str, str], warnings: list[str]
) -> dict[str, Any]:
    """`sources` gives the checksum of each file."""
    fields: dict[str, Any] = {
        key: facts[key]
        for key in (*Condition.model_fields, "status", "fracture_location", "comment")
        if key in facts
    }
    if "temperature" in fields:
        fields["temperature"] = round(fields["temperature"], 2)
    if "status" not in facts and _OUTSIDE.search(str(facts.get("fracture_location", ""))):
        fields["status"] = "suspect"
        warnings = [*warnings, "It is marked suspect because of where it broke."]
    return fields | {
        "name": name,
        "files": tuple(sources),
        "sources": tuple(Source(specimen=name, file=f, sha256=sha) for f, sha in sources.items()),
        "warnings": tuple(dict.fromkeys(warnings)),
    }


def section(facts: Mapping[str, Fact]) -> float | None:
    """The cross-section in mm², if the facts give one."""
    return float(facts.get("area") or math.pi / 4 * float(facts.get("diameter", 0)) ** 2) or None


def stated_life(facts: Mapping[str, Fact]) -> int | float | None:
    """In cycles, whichever way the sheet counts."""
    life = float(facts.get("life") or facts.get("cycles") or float(facts.get("reversals", 0)) / 2)
    return (int(life) if life.is_integer() else life) or None
