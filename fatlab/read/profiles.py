"""Options kept under a name, as TOML files in the configuration folder."""

import re
from dataclasses import fields, replace
from pathlib import Path
from typing import Any

from fatlab.errors import InputError, located
from fatlab.files import config_folder, read_toml, write_atomically
from fatlab.read.options import Options, Rule

_NAME = re.compile(r"\w[\w +-]{0,59}")
_KEYS = {entry.name for entry in fields(Options)} - {"profile", "rules"}


def profile_names() -> list[str]:
    return sorted(path.stem for path in (config_folder() / "profiles").glob("*.toml"))


def with_profile(options: Options) -> Options:
    """The options of their profile, overruled by their own."""
    if options.profile is None:
        return options
    return load_profile(options.profile).overruled(replace(options, profile=None))


def load_profile(name: str) -> Options:
    """`name` is that of a saved profile, or the path of a .toml file."""
    is_path = name.endswith(".toml")
    if not is_path and name not in profile_names():
        saved = ", ".join(profile_names())
        raise InputError(
            f"There is no profile '{name}'.",
            f"Use one of: {saved}." if saved else "Save one from the window's import dialog.",
        )
    path = Path(name) if is_path else _path(name)
    with located(path):
        document = read_toml(path)
        entries = document.pop("rules", [])
        if not isinstance(entries, list) or not all(isinstance(e, dict) for e in entries):
            raise InputError("'rules' is no list of tables.", "Head each rule [[rules]].")
        return replace(_options(document), rules=tuple(map(_rule, entries)))


def save_profile(name: str, options: Options) -> Path:
    import tomli_w

    if not _NAME.fullmatch(name):
        raise InputError(f"'{name}' cannot name a profile.", "Use letters, digits and spaces.")
    document = with_profile(options).given
    rules = [
        ({"file": rule.file} if rule.file else {"header": rule.header}) | rule.options.given
        for rule in document.pop("rules", ())
    ]
    write_atomically(_path(name), tomli_w.dumps(document | {"rules": rules}).encode())
    return _path(name)


def _path(name: str) -> Path:
    return config_folder() / "profiles" / f"{name}.toml"


def _rule(entry: dict[str, Any]) -> Rule:
    file, header = entry.pop("file", None), entry.pop("header", None)
    if not isinstance(header if file is None else file, str):
        raise InputError("A rule names no files.", "Give it a 'file' or a 'header'.")
    return Rule(_options(entry), file, header)


def _options(entries: dict[str, Any]) -> Options:
    from pydantic import TypeAdapter, ValidationError

    if unknown := entries.keys() - _KEYS:
        raise InputError(
            f"There is no option '{min(unknown)}'.", f"Use: {', '.join(sorted(_KEYS))}."
        )
    try:
        return TypeAdapter(Options).validate_python(entries)
    except ValidationError as error:
        first = error.errors()[0]
        raise InputError(f"'{first['loc'][0]}' is wrong: {first['msg']}.", "Correct it.") from None
