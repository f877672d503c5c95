"""What the keyword files of Abaqus and CalculiX share, and the cube of every one-element deck."""

from collections.abc import Iterable, Iterator

from fatlab.export.solvers.spelling import batches, comments, real, reals
from fatlab.export.solvers.target import Entry, Proof

CUBE = [(x, y, z) for z in (0, 1) for x, y in ((0, 0), (1, 0), (1, 1), (0, 1))]
"""The nodes of a unit brick, numbered from 1."""


def face(axis: int, at: int) -> list[int]:
    return [node for node, place in enumerate(CUBE, start=1) if place[axis] == at]


def record(values: Iterable[float]) -> Iterator[str]:
    """Eight values a line."""
    return map(reals, batches(list(values), 8))


def elastic_material(entry: Entry) -> Iterator[str]:
    yield from comments(entry.head, "**")
    yield f"*MATERIAL, NAME={entry.name}"
    yield "*ELASTIC"
    for law, temperature in entry.rows:
        yield from record([law["E"], law["nu"], *temperature])
    for keyword, value in (("*DENSITY", entry.density), ("*EXPANSION", entry.expansion)):
        if value is not None:
            yield from (keyword, real(value))


def deck(entry: Entry, proof: Proof, material: Iterable[str], frequency: int) -> Iterator[str]:
    """The stress is printed at every `frequency`-th increment."""
    yield from comments(proof.head, "**")
    yield "*NODE, NSET=NALL"
    yield from (f"{node}, {reals(place)}" for node, place in enumerate(CUBE, start=1))
    yield from ("*ELEMENT, TYPE=C3D8, ELSET=CUBE", "1, 1, 2, 3, 4, 5, 6, 7, 8")
    for name, axis, at in (("X0", 0, 0), ("Y0", 1, 0), ("Z0", 2, 0), ("X1", 0, 1)):
        yield from (f"*NSET, NSET={name}", ", ".join(map(str, face(axis, at))))
    yield from material
    yield f"*SOLID SECTION, ELSET=CUBE, MATERIAL={entry.name}"
    yield "*AMPLITUDE, NAME=STRAIN"
    yield from record(value for corner in proof.path for value in corner)
    temperature = f"NALL, {real(proof.temperature)}"
    yield from ("*INITIAL CONDITIONS, TYPE=TEMPERATURE", temperature)
    yield from ("*BOUNDARY", "X0, 1, 1", "Y0, 2, 2", "Z0, 3, 3")
    yield from (f"*STEP, INC={proof.steps + 10}", "*STATIC, DIRECT", reals(proof.time[[1, -1]]))
    yield from ("*BOUNDARY, AMPLITUDE=STRAIN", "X1, 1, 1, 1.", "*TEMPERATURE", temperature)
    yield from (f"*EL PRINT, ELSET=CUBE, FREQUENCY={frequency}", "S", "*END STEP")
