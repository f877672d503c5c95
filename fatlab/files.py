"""Checksums, atomic writes and the reporting of progress over files."""

import contextlib
import hashlib
import os
import tomllib
import uuid
from collections.abc import Callable
from pathlib import Path
from typing import Any

from fatlab.errors import InputError

_LONGEST_SETTINGS = 1 << 20

Progress = Callable[[float, str], None]
"""Told the share done and the step in hand. It cancels the work by raising."""


def no_progress(share: float, step: str) -> None:
    """The `Progress` of a caller who does not listen."""


def config_folder() -> Path:
    """Where a user's profiles and header words are kept. FATLAB_CONFIG names another folder."""
    from platformdirs import user_config_path

    return Path(os.environ.get("FATLAB_CONFIG") or user_config_path("fatlab", appauthor=False))


def checksum(path: Path) -> str:
    try:
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise unreadable(path, error) from error


def read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            content = stream.read(_LONGEST_SETTINGS + 1)
        if len(content) > _LONGEST_SETTINGS:
            raise ValueError("it is larger than 1 MB")
        return tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise unreadable(path, error) from error
    except (ValueError, RecursionError) as error:
        raise InputError(
            f"The file is not valid TOML ({error}).", "Correct it, and save it as UTF-8.", file=path
        ) from None


def unreadable(path: Path, error: OSError) -> InputError:
    return InputError(
        f"The file cannot be opened ({error.strerror}).",
        "Check its name and that you may read it.",
        file=path,
    )


def write_atomically(path: Path, content: bytes) -> None:
    """Replace `path` by `content`, or leave what was there whole."""
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with draft.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        draft.replace(path)
    except OSError as error:
        raise InputError(
            f"The file cannot be written ({error.strerror}).",
            "Close it if another program has it open, or choose another folder.",
            file=path,
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink(missing_ok=True)
