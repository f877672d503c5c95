"""The commands."""

import io
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fatlab._version import __version__
from fatlab.cli import flags
from fatlab.cli.flags import Exclude, Json, Paths, Pool, reads_files
from fatlab.cli.window import has_display, open_window
from fatlab.errors import InputError
from fatlab.wording import harmless

if TYPE_CHECKING:
    from fatlab.study.study import Study

app = typer.Typer(
    help="From a folder of fatigue test files to a material card. Alone, opens the window.",
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
)

File = Annotated[Path, typer.Argument(metavar="FILE", readable=False)]


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    try:
        app(prog_name="fatlab")
    except InputError as error:
        print(f"Error: {harmless(str(error))}", file=sys.stderr)
        sys.exit(1)


@app.callback(invoke_without_command=True)
def _alone(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Print the version.")] = False,
) -> None:
    if version:
        print(f"fatlab {__version__}")
        raise typer.Exit
    if context.invoked_subcommand is None:
        raise typer.Exit(open_window([]))


@app.command()
@reads_files
def gui(
    options: Any,
    paths: Annotated[list[Path] | None, typer.Argument(metavar="PATH", readable=False)] = None,
) -> None:
    """Open the window."""
    raise typer.Exit(open_window(paths or [], options))


@app.command()
def demo(
    output: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="Write the example's card here."),
    ] = None,
    as_json: Json = False,
) -> None:
    """Open the window on a synthetic example, or write that example's card."""
    from fatlab.study.examples import example

    if output is None and not as_json:
        if has_display():
            raise typer.Exit(open_window([example()]))
        print("There is no display, so the example's card is written instead.\n")
    folder = output or Path("fatlab-demo")
    study = _open([example()], flags.options_of(None, None))
    _write_card(study, [folder / "card.json", folder / "card.xlsx"], as_json)


@app.command()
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
        [name, c["column"], c["unit"] or "", c["reason"]] for name, c in found["channels"].items()
    ]
    terminal.table(["Channel", "Column", "Unit", "Why"], rows)
    if found["unused"]:
        terminal.say(f"\nNot read: {', '.join(found['unused'])}")
    return None


@app.command()
@reads_files
def reduce(paths: Paths, options: Any, as_json: Json = False) -> None:
    """Give one result a specimen."""
    from fatlab.cli import terminal
    from fatlab.export import phrases

    study = _open(paths, options)
    for subject in (*study.specimens, *study.limits):
        terminal.warn(subject.warnings, subject.name)
    if as_json:
        parts = {"specimens": study.specimens, "limits": study.limits, "skipped": study.skipped}
        return terminal.print_json({key: _plain(records) for key, records in parts.items()})
    for fields, subjects in (
        (phrases.MAIN_FIELDS, study.specimens),
        (phrases.LIMIT_FIELDS, study.limits),
    ):
        if subjects:
            terminal.table([field.title for field in fields], phrases.rows(fields, subjects))
            terminal.say()
    return None


@app.command()
@reads_files
def fit(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A model's name, such as energy.")],
    paths: Paths,
    options: Any,
    fix: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Hold a parameter.")
    ] = None,
    pool: Pool = False,
    exclude: Exclude = None,
    as_json: Json = False,
) -> None:
    """Fit one model, once for each condition."""
    from fatlab.cli import terminal
    from fatlab.laws.record import NotFitted

    held = flags.held_values(model, fix)
    study = _open(paths, options, pool, exclude).hold(model, held)
    fits = study.fit(model)
    refused = [outcome for outcome in study.outcomes(model) if isinstance(outcome, NotFitted)]
    terminal.warn_fits(fits, refused)
    if as_json:
        parts = {"fits": fits, "not_fitted": refused, "skipped": study.skipped}
        return terminal.print_json({key: _plain(records) for key, records in parts.items()})
    for each in fits:
        terminal.show_fit(each)
    return None


@app.command()
@reads_files
def card(
    paths: Paths,
    output: Annotated[
        list[Path], typer.Option("-o", "--output", metavar="FILE", help="A .json or .xlsx file.")
    ],
    options: Any,
    material: Annotated[str | None, typer.Option(metavar="NAME", help="Name the material.")] = None,
    pool: Pool = False,
    exclude: Exclude = None,
    as_json: Json = False,
) -> None:
    """Fit all that the data supports, and write the material card."""
    from fatlab.export.save import target_of

    with flags.usage("-o"):
        for path in output:
            target_of(path)
    study = _open(paths, options, pool, exclude)
    _write_card(study.named(material) if material else study, output, as_json)


@app.command()
def simulate(
    card: Annotated[Path, typer.Argument(metavar="CARD", help="A JSON card.", readable=False)],
    file: File,
    model: Annotated[str | None, typer.Option(metavar="NAME", help="Use this model's fit.")] = None,
    temperature: Annotated[
        float | None, typer.Option(metavar="C", help="Use the fit at this temperature.")
    ] = None,
    units: flags.Units = None,
    columns: flags.Columns = None,
    as_json: Json = False,
) -> None:
    """Give the card's stress response to the strain history in FILE."""
    from fatlab.card.load import load_card
    from fatlab.card.simulate import simulate_file
    from fatlab.cli import terminal

    options = flags.options_of(units, columns)
    found = simulate_file(load_card(card), file, options, model, temperature)
    terminal.warn(found.warnings)
    if as_json:
        strain, stress = found.strain.tolist(), found.stress.tolist()
        return terminal.print_json({"strain": strain, "stress": stress, "warnings": found.warnings})
    print("strain [mm/mm]\tstress [MPa]")
    for point in zip(found.strain, found.stress, strict=True):
        print("{:14.8f}\t{:12.4f}".format(*point))
    return None


def _open(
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


def _write_card(study: "Study", paths: list[Path], as_json: bool) -> None:
    from fatlab.cli import terminal

    with terminal.progress() as progress:
        written = study.export(*paths, progress=progress)
    terminal.warn_fits(written.fits, written.not_fitted)
    if as_json:
        return terminal.print_json(written.model_dump(mode="json"))
    terminal.show_card(written)
    return terminal.say(f"Wrote {' and '.join(map(str, paths))}")


def _plain(records: Any) -> list[object]:
    return [record.model_dump(mode="json") for record in records]
