"""Standard output and error that take any text, on any console or on none."""

import codecs
import io
import os
import re
import sys
import unicodedata
from pathlib import Path

_LOOKALIKES = {
    **dict.fromkeys("−–—─", "-"),
    **{"≥": ">=", "≤": "<=", "≈": "~", "±": "+/-", "×": "x", "·": "*", "°": "deg", "√": "sqrt"},
    **{"→": "->", "∞": "inf", "μ": "u", "µ": "u", "’": "'", "‘": "'", "“": '"', "”": '"'},
}


def prepare() -> None:
    codecs.register_error("spelt", _spelt_out)
    if sys.stdout is None or sys.stderr is None:
        _use_a_log()
        # Else loky's workers turn the fault handler on, and die for want of a standard error.
        os.environ["PYTHONFAULTHANDLER"] = ""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spelt")


def alert(message: str) -> None:
    """Show a last message in a box, where there is no console to read it on."""
    if sys.platform == "win32" and sys.__stderr__ is None:
        import ctypes

        ctypes.windll.user32.MessageBoxW(None, f"{message}\n\n{sys.stderr.name}", "fatlab", 0x10)


def _use_a_log() -> None:
    """Started from Windows's menu, a program has no console."""
    from platformdirs import user_log_path

    try:
        log = user_log_path("fatlab", appauthor=False, ensure_exists=True) / "last-run.log"
        stream = log.open("w", encoding="utf-8", buffering=1)
    except OSError:
        stream = Path(os.devnull).open("w", encoding="utf-8")  # noqa: SIM115
    sys.stdout, sys.stderr = sys.stdout or stream, sys.stderr or stream


def _spelt_out(error: UnicodeError) -> tuple[str, int]:
    """A lost minus sign or exponent would change a number, so each gets a plain spelling."""
    assert isinstance(error, UnicodeEncodeError)
    lacking = re.sub("[⁺⁻⁰¹²³⁴-⁹]+", r"^\g<0>", error.object[error.start : error.end])
    return "".join(map(_spelling, lacking)), error.end


def _spelling(character: str) -> str:
    if character in _LOOKALIKES:
        return _LOOKALIKES[character]
    words = unicodedata.name(character, "?").split()
    if words[0] == "GREEK":
        letter = words[3] if len(words) == 4 else words[1]
        return letter.title() if "CAPITAL" in words else letter.lower()
    bare = unicodedata.normalize("NFKD", character).replace("−", "-").replace("⁄", "/")
    return bare.encode("ascii", "ignore").decode() or "?"
