"""The steps of finite-element result files, as a Field."""

import itertools
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import numpy as np

from fatlab.errors import InputError, located
from fatlab.files import Progress
from fatlab.laws.tensors import COMPONENTS
from fatlab.read.fields.components import component_of, unpacked
from fatlab.read.fields.field import Field, Frames, Kind, Mesh, Reading
from fatlab.read.fields.frd import read_frd
from fatlab.read.fields.steps import FORMATS, Step, read_steps
from fatlab.units import Array, find_unit
from fatlab.wording import count, listing

# The first pattern that a name fits says what its array is.
_KINDS: dict[Kind, re.Pattern[str]] = {
    "plastic_strain": re.compile(r"plast|epsp|eps_p|eppl|^pe($|[\W_\d])", re.I),
    "strain": re.compile(r"strain|eps|^l?e($|[\W_\d])", re.I),
    "stress": re.compile(r"stress|sig|sief|cauchy|^s($|[\W_\d])", re.I),
}
_TEMPERATURE = re.compile(r"^(ndtemp|temperature|temp)$", re.I)
_COUNTER = re.compile(r"(\[\d+\] - (\S+)|[\W_]*(t|step)?[\W_]*\d[\d.]*)$", re.I)


def read_results(paths: Sequence[Path], reading: Reading, progress: Progress) -> Field:
    """Files, steps and numbered arrays each give frames, in that order."""
    frames: dict[Kind, Frames] = defaultdict(Frames)
    said: dict[str, tuple[str, bool]] = {}
    cases, times, heat, first, where = [], [], [], None, None
    for index, (path, step) in enumerate(_steps(paths)):
        progress(paths.index(path) / len(paths), f"Reading {path.name}, step {index + 1}")
        with located(path):
            arrays, form = _arrays(step), FORMATS[path.suffix.casefold()]
            for kind, names in _chosen(arrays, reading).items():
                for name in names:
                    labels = step.components.get(name) or step.components.get(_stem(name), [])
                    order = ",".join(COMPONENTS) if name.endswith("…") else reading.order
                    tensor, how, assumed = unpacked(_stem(name), arrays[name], labels, order, form)
                    said[_stem(name)] = how, assumed
                    tensor[:, 3:] /= 2 if kind != "stress" and reading.engineering_shear else 1
                    if kind == "stress":
                        first, where = first or step, where or name
                        _check_same(first, step, frames[kind], tensor)
                        cases.append(name if names[1:] else path.stem if paths[1:] else "")
                        times.append(_time(name) if names[1:] else step.time)
                    frames[kind].append(tensor)
            heat += [a.ravel() for name, a in step.on_nodes.items() if _TEMPERATURE.match(name)]
    if first is None or where is None:
        raise InputError("The series has no step.", "Export it again.", file=paths[0])
    stress = frames["stress"]
    kept = {k: f for k, f in frames.items() if (len(f), f.points) == (len(stress), stress.points)}
    points, coordinates, mesh = _places(first, where)
    unit = find_unit("stress", reading.options.units.get("stress", "?"))
    rising = None not in times and all(np.diff(np.array(times, dtype=float)) >= 0)
    hot = len(heat) == len(stress) and mesh is not None and not mesh.on_cells
    if len(set(cases)) < len(cases) or "" in cases:
        cases = [str(index + 1) for index in range(len(cases))]
    return Field(
        names=points,
        tensors=kept,
        time=np.array([times], dtype=float) if rising else None,
        temperature=_heat(heat, reading) if hot else None,
        cases=tuple(cases),
        scale=unit.factor if unit else None,
        coordinates=coordinates,
        mesh=mesh,
        notes=(
            f"{count(len(points), 'point')} and {count(len(stress), 'stored step')} are read.",
            *(text for text, assumed in said.values() if not assumed),
        ),
        warnings=tuple(text for text, assumed in said.values() if assumed),
    )


def _steps(paths: Sequence[Path]) -> Iterator[tuple[Path, Step]]:
    for path in paths:
        with located(path):
            steps = read_frd(path) if path.suffix.casefold() == ".frd" else read_steps(path)
            yield from zip(itertools.repeat(path), steps)


def _heat(frames: list[Array], reading: Reading) -> Array:
    unit = find_unit("temperature", reading.options.units.get("temperature", "C"))
    assert unit is not None
    return unit.to_internal(np.column_stack(frames).astype(float))


def _stem(name: str) -> str:
    return _COUNTER.sub("", name).rstrip("…") or name


def _time(name: str) -> float | None:
    """meshio puts the time of a MED step in the array's name."""
    return float(found[2]) if (found := _COUNTER.search(name)) and found[2] else None


def _arrays(step: Step) -> dict[str, Array]:
    """Those that could be tensors. Components stored apart are joined under a name ending in …."""
    found = {name: np.reshape(a, (len(a), -1)) for name, a in step.on_nodes.items() if len(a)}
    for name, blocks in step.on_cells.items():
        if filled := [np.asarray(b) for b in blocks if b is not None and len(b)]:
            found.setdefault(name, np.concatenate([b.reshape(-1, _width(b)) for b in filled]))
    joined: dict[str, Array] = {}
    for name, array in found.items():
        if array.shape[1] == 1 and (component := component_of(name)) and name[:-2]:
            tensor = joined.setdefault(f"{name[:-2].rstrip('_-. ')}…", np.zeros((len(array), 6)))
            tensor[:, COMPONENTS.index(component)] = array[:, 0]
    whole = {name: a.astype(float) for name, a in found.items() if a.shape[1] in (3, 4, 6, 9)}
    return whole | joined


def _width(block: Array) -> int:
    """An element has one value, a full tensor, or a row for each of its Gauss points."""
    return 1 if block.ndim == 1 else 9 if block.shape[1:] == (3, 3) else block.shape[-1]


def _chosen(arrays: Mapping[str, Array], reading: Reading) -> dict[Kind, list[str]]:
    """The arrays of each kind in a step, in order."""
    stems: dict[Kind, dict[str, list[str]]] = {kind: defaultdict(list) for kind in _KINDS}
    for name in (names := sorted(arrays, key=_order)):
        if (found := _kind(name)) is not None:
            stems[found][_stem(name)].append(name)
    stress = list(stems["stress"].values())
    if reading.array:
        wanted = [name.strip() for name in reading.array.split(",")]
        stress = [[n for w in wanted for n in names if w in (n, _stem(n))]]
        stress *= all(any(w in (n, _stem(n)) for n in names) for w in wanted)
    elif reading.history:  # load cases go by any names
        plain = [n for n in names if arrays[n].shape[1] > 4 and not _kind(n)]
        stress = [cases] if (cases := [n for own in stress for n in own] or plain) else []
    if len(stress) != 1:
        offered = listing((repr(s) for s in dict.fromkeys(map(_stem, names))), most=8)
        raise InputError(
            f"{'Several arrays' if stress else 'No array'} could be the stress. "
            + (f"The file has {offered}." if offered else "The file has no tensor."),
            "Name it with --field NAME, or several load cases with --field NAME,NAME.",
        )
    chosen: dict[Kind, list[str]] = {"stress": stress[0]}
    for kind in ("plastic_strain", "strain"):
        if others := [own for own in stems[kind].values() if own != stress[0]]:
            chosen[kind] = others[0]
    return chosen


def _kind(name: str) -> Kind | None:
    return next((kind for kind, fits in _KINDS.items() if fits.search(_stem(name))), None)


def _order(name: str) -> tuple[str, float]:
    """By the number that ends the name, which may be a time with decimals."""
    found = re.search(r"\[(\d+)\] - |(\d+\.?\d*)$", name)
    return _stem(name), float(found[1] or found[2]) if found else -1


def _check_same(first: Step, step: Step, frames: Frames, tensor: Array) -> None:
    if len(step.nodes) != len(first.nodes) or (len(frames) and len(tensor) != frames.points):
        raise InputError("The mesh is not that of the first step.", "Give results on one mesh.")


def _places(step: Step, name: str) -> tuple[np.ndarray, Array, Mesh | None]:
    """Each point's name and coordinates. Gauss points stand at their element's centre."""
    nodes = np.zeros((len(step.nodes), 3))
    nodes[:, : step.nodes.shape[1]] = step.nodes
    stem = name.rstrip("…")
    if any(n == name or (n.startswith(stem) and stem != name) for n in step.on_nodes):
        numbers = np.arange(len(nodes)) if step.numbers is None else step.numbers
        return numbers, nodes, Mesh(nodes, step.cells)
    blocks = step.on_cells.get(name) or next(
        blocks for n, blocks in step.on_cells.items() if n.startswith(stem)
    )
    filled = [(c, np.asarray(b)) for c, b in zip(step.cells, blocks, strict=True) if b is not None]
    centres = np.concatenate([nodes[members].mean(axis=1) for (_, members), _ in filled])
    each = np.concatenate(
        [np.full(len(b), b.size // max(len(b), 1) // _width(b)) for _, b in filled]
    )
    if np.all(each == 1):
        return np.arange(len(centres)), centres, Mesh(nodes, [c for c, _ in filled], on_cells=True)
    names = [f"{cell}.{point + 1}" for cell, points in enumerate(each) for point in range(points)]
    return np.array(names), np.repeat(centres, each, axis=0), None
