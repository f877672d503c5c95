"""The report's fonts. Two come with fatlab; the computer's own serve for any other script."""

import contextlib
import functools
import re
import unicodedata
from dataclasses import dataclass
from pathlib import Path

import matplotlib
import noto_cjk_sans_jp_regular
import typst
from matplotlib.ft2font import FT2Font

_FOLDERS = (
    Path(matplotlib.get_data_path(), "fonts", "ttf"),
    Path(str(noto_cjk_sans_jp_regular.FONT_PATH)).parent,
)
_OWN = ("DejaVu Sans", "Noto Sans CJK JP")
_ESCAPE = re.compile(r"\\(?:u00[01].|.)")


@dataclass(frozen=True)
class Printable:
    document: str
    fonts: typst.Fonts
    families: list[str]


@functools.cache
def available(*, with_system: bool = False) -> typst.Fonts:
    return typst.Fonts(with_system, False, list(_FOLDERS))


def printable(document: str) -> Printable:
    """A JSON `document` with a code for each letter that no font has, and the fonts to use."""
    document = _ESCAPE.sub(lambda found: found[0] if found[0][1] in 'n"\\' else " ", document)
    lacking = {c for c in set(document) if c > "~" and unicodedata.category(c) != "Cf"}
    families = list(_OWN)
    for with_system in (False, True):
        fonts = available(with_system=with_system)
        for font in fonts.fonts():
            # A font of last resort draws a box for any letter.
            wanted = "resort" not in font.family.lower() if with_system else font.family in _OWN
            if lacking and wanted and (found := _letters_in(font, lacking)):
                lacking -= found
                families.append(font.family)
        if not lacking:
            break
    codes = {ord(letter): f"<U+{ord(letter):04X}>" for letter in lacking}
    return Printable(document.translate(codes), fonts, list(dict.fromkeys(families)))


def _letters_in(font: typst.FontInfo, letters: set[str]) -> set[str]:
    if font.path and font.style.lower() == "normal" and font.weight == 400:
        with contextlib.suppress(OSError, RuntimeError):
            face = FT2Font(font.path)
            return {letter for letter in letters if face.get_char_index(ord(letter))}
    return set()
