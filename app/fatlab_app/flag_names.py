"""The library's advice names flags of the command line. A page names its own fields instead."""

import re
from collections.abc import Mapping

_FLAG = re.compile(r"(?<![^\s(])--[a-z]+(?:-[a-z]+)*")


def in_fields(text: str, fields: Mapping[str, str]) -> str:
    """`fields` has the page's words for a flag, or for a phrase round one."""
    phrases = "|".join(map(re.escape, sorted(fields, key=len, reverse=True)))
    text = re.sub(rf"(?<![^\s(])(?:{phrases})(?![\w-])", lambda found: fields[found[0]], text)
    if left := dict.fromkeys(_FLAG.findall(text)):
        text += f" (Only the command line has {' and '.join(left)}.)"
    return text
