"""How one file is read, as plain data."""

from pathlib import Path
from typing import Any

from fatlab.errors import located
from fatlab.read.content import Table
from fatlab.read.file import read_file, titles_of
from fatlab.read.options import Options


def report(path: Path, options: Options) -> dict[str, Any]:
    content = read_file(path, options)
    warnings = list(content.warnings)
    if isinstance(content, Table):
        rows = len(content.rows)
    else:
        rows = 0
        with located(path):
            for chunk in content.chunks():
                rows += len(next(iter(chunk.values.values())))
                warnings += chunk.warnings
    used = {column.index for column in content.columns.values()}
    return {
        "kind": "table" if isinstance(content, Table) else "recording",
        "layout": content.layout,
        "rows": rows,
        "channels": {
            channel: {"column": c.header, "unit": c.unit and c.unit.symbol, "reason": c.reason}
            for channel, c in content.columns.items()
        },
        "unused": [
            t for index, t in enumerate(titles_of(path, options)) if t and index not in used
        ],
        "warnings": warnings,
    }
