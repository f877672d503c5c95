"""Write exports, with their proofs, to files."""

from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path

from fatlab.errors import InputError
from fatlab.export.solvers.writing import Export
from fatlab.files import write_atomically
from fatlab.read.own_files import is_solver_input


def in_folder(folder: Path, exports: Sequence[Export]) -> dict[Path, Export]:
    """Each under the name of its material and its target."""
    return {
        folder / f"{each.entry.name}_{each.target.name.replace('-', '_')}{each.target.suffix}": each
        for each in exports
    }


def save_exports(
    exports: Mapping[Path, Export], *, proof: bool, inputs: Iterable[Path], named: bool = False
) -> list[Path]:
    """Returns the files written; none is, unless all may be.

    An earlier export is replaced. Any other file is only if the user `named` it, and it is none
    of `inputs`.
    """
    texts = {}
    for path, each in exports.items():
        texts[path] = each.text
        proofs = each.proof_files(path.name) if proof else {}
        texts |= {path.with_name(name): text for name, text in proofs.items()}
    kept = {path.resolve() for path in inputs}
    for path in (path for path in texts if path.is_file() and not is_solver_input(path)):
        if path.resolve() in kept:
            raise InputError("This is one of the input files.", "Choose another name.", file=path)
        if not (named and path in exports):
            raise InputError(
                "The file exists, and fatlab did not write it.", "Choose another name.", file=path
            )
    for path, text in texts.items():
        write_atomically(path, text.encode())
    return list(texts)
