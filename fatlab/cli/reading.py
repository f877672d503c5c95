"""The command that inspects a file, and how the others open theirs."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from fatlab.cli import flags
from fatlab.cli.flags import File, Json, reads_files

if TYPE_CHECKING:
    from fatlab.reduce.campaign import Campaign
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


def open_campaign(paths: list[Path], options: Any) -> "Campaign":
    from dataclasses import replace

    from fatlab.cli import terminal
    from fatlab.read.folder import is_study
    from fatlab.read.profiles import with_profile
    from fatlab.reduce.campaign import reduce_paths

    if any(map(is_study, paths)) or with_profile(options).procedure:
        study = open_study(paths, options)
        return replace(study.data.campaign, material=study.material, specimens=study.specimens)
    with terminal.progress() as progress:  # no Study, whose fits would be loaded for nothing
        campaign = reduce_paths(paths, options, progress)
    terminal.warn_skipped(campaign.skipped)
    return campaign


def open_study(
    paths: list[Path], options: Any, pool: bool = False, exclude: list[str] | None = None
) -> "Study":
    from fatlab.cli import terminal
    from fatlab.read.folder import is_study
    from fatlab.study.study import Study

    with terminal.progress() as progress:
        study = Study.open(*paths, **vars(options), progress=progress)
        changes = study.changed_sources(progress) if any(map(is_study, paths)) else []
    terminal.warn_skipped(study.skipped)
    terminal.warn(changes)
    with flags.usage("--exclude"):
        for name in exclude or ():
            study = study.exclude(name)
    return study.pooled() if pool else study
