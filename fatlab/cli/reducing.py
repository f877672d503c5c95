"""The command that gives each test's results."""

from typing import Any

from fatlab.cli.flags import Json, Paths, reads_files
from fatlab.cli.reading import open_campaign


@reads_files
def reduce(paths: Paths, options: Any, as_json: Json = False) -> None:
    """Give one result a specimen."""
    from fatlab.cli import terminal
    from fatlab.export import subject_tables

    campaign = open_campaign(paths, options)
    for subject in (*campaign.specimens, *campaign.limits):
        terminal.warn(subject.warnings, subject.name)
    if as_json:
        parts = {
            "specimens": campaign.specimens,
            "limits": campaign.limits,
            "skipped": campaign.skipped,
        }
        return terminal.print_json({key: terminal.plain(records) for key, records in parts.items()})
    pulled = [specimen for specimen in campaign.specimens if specimen.tensile_strength]
    for fields, subjects in (
        (subject_tables.MAIN_FIELDS, [s for s in campaign.specimens if not s.tensile_strength]),
        (subject_tables.TENSION_FIELDS, pulled),
        (subject_tables.LIMIT_FIELDS, campaign.limits),
    ):
        if subjects:
            terminal.table([field.title for field in fields], subject_tables.rows(fields, subjects))
            terminal.say()
    return None
