"""The notices of all that a bundle holds, from the packages' own metadata and licence files."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from importlib.metadata import Distribution, distributions
from pathlib import Path
from typing import Any

_GNU_TEXTS = Path("/usr/share/common-licenses")
_LICENCE_FILE = re.compile(r"(?i)\.dist-info/licenses/|(^|/)(licen[cs]e|copying|notice)[^/]*$")
_SOURCE = re.compile(r"(?i)source|repository|code|github")
_NOT_TEXT = {".py", ".pyc", ".docx", ".rtf"}
_PREFACE = """\
fatlab is under the MIT licence (LICENSE.txt). This bundle also holds the software below, each
under its own licence. Files that fatlab does not use are left out, and the others are unchanged.

Where there is a choice of licence, as for Qt, PySide6 and Shiboken, it is used under the LGPL.
Such parts are separate files in the folder "runtime", which you may replace by your own versions.
Their source is at the addresses below, and Qt's at https://download.qt.io/official_releases/.
What Qt itself includes is listed at https://doc.qt.io/qt-6/licenses-used-in-qt.html.
"""


@dataclass(frozen=True)
class Notice:
    name: str
    version: str
    licence: str
    address: str
    texts: tuple[str, ...]


def of_conda_package(package: dict[str, Any]) -> Notice:
    files = sorted(Path(package["extracted_package_dir"], "info", "licenses").rglob("*"))
    return Notice(package["name"], package["version"], package["license"], "", _texts(files))


def of_wheels(site: Path) -> list[Notice]:
    return [of_wheel(each) for each in distributions(path=[str(site)]) if each.name != "fatlab"]


def of_wheel(wheel: Distribution) -> Notice:
    facts = wheel.metadata.json
    stated = str(facts.get("license_expression") or facts.get("license") or "")
    classes = [c.split(" :: ")[-1] for c in facts.get("classifier", ()) if c.startswith("License")]
    is_name = 0 < len(stated) < 100
    links = sorted(facts.get("project_url", ()), key=lambda link: not _SOURCE.match(link))
    files = [Path(f.locate()) for f in wheel.files or () if _LICENCE_FILE.search(f.as_posix())]
    return Notice(
        wheel.name,
        wheel.version,
        stated if is_name else ", ".join(classes) or "see its text",
        (links[0].split(",")[-1] if links else str(facts.get("home_page", ""))).strip(),
        _texts(files) or (() if is_name or not stated else (stated,)),
    )


def text(found: Iterable[Notice]) -> str:
    ordered = sorted(found, key=lambda notice: notice.name.casefold())
    lines = [f"{n.name} {n.version}: {n.licence}  {n.address}".rstrip() for n in ordered]
    sections = {f"{n.name} {n.version}": n.texts for n in ordered if n.texts}
    # Qt's wheels do not hold the licence that they are used under.
    sections["The GNU LGPL 3, and the GPL 3 on which it rests"] = tuple(
        (_GNU_TEXTS / name).read_text("utf-8") for name in ("LGPL-3", "GPL-3")
    )
    rule = "=" * 100
    bodies = ["\n\n".join([f"{rule}\n{title}\n{rule}", *t]) for title, t in sections.items()]
    return "\n\n".join([_PREFACE, "\n".join(lines), *bodies]) + "\n"


def _texts(files: Iterable[Path]) -> tuple[str, ...]:
    readable = [f for f in files if f.is_file() and f.suffix.casefold() not in _NOT_TEXT]
    return tuple(dict.fromkeys(f.read_text("utf-8", errors="replace").strip() for f in readable))
