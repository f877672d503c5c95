"""The commands that read and reduce."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fatlab.cli import flags
from fatlab.cli.flags import File, Json, Paths, reads_files

if TYPE_CHECKING:
    from fatlab.study.study import Study


@reads_files
def inspect(file: File, options: Any, as_json: Json = False) -> None:
    """Say how a file is read."""
    from fatlab.cli import terminal
    from fatlab.read.report import report

    found = report(file, options)
    terminal.warn(found["warnings"])
    if as_json:
        return terminal.print_json(found)
    terminal.say(f"{file}: {found['kind']} of {found['layout']}; {found['rows']} rows\n")
    rows = [
        [name, c["column"], c["unit"] or "", c.get("min"), c.get("max"), c["reason"]]
        for name, c in found["channels"].items()
    ]
    terminal.table(["Channel", "Column", "Unit", "Least", "Greatest", "Why"], rows)
    terminal.say()
    guesses = [[k.replace("_", " "), g["value"], g["reason"]] for k, g in found["guesses"].items()]
    terminal.table(["Guess", "Taken as", "Why"], guesses)
    if found["sheets"][1:]:
        terminal.say(f"\nSheets, for --sheet: {', '.join(found['sheets'])}")
    if found["unused"]:
        terminal.say(f"\nNot read: {', '.join(found['unused'])}")
    return None


@reads_files
def reduce(paths: Paths, options: Any, as_json: Json = False) -> None:
    """Give one result a specimen."""
    from fatlab.cli import terminal
    from fatlab.export import subject_tables
    from fatlab.reduce.campaign import reduce_paths

    with terminal.progress() as progress:  # no Study, whose fits would be loaded for nothing
        campaign = reduce_paths(paths, options, progress)
    terminal.warn_skipped(campaign.skipped)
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


def open_study(
    paths: list[Path], options: Any, pool: bool = False, exclude: list[str] | None = None
) -> "Study":
    from fatlab.cli import terminal
    from fatlab.study.study import Study

    with terminal.progress() as progress:
        study = Study.open(*paths, **vars(options), progress=progress).pooled(pool)
    terminal.warn_skipped(study.skipped)
    with flags.usage("--exclude"):
        for name in exclude or ():
            study = study.exclude(name)
    return study
