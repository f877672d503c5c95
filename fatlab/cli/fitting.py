"""The commands that fit, and that use a card."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fatlab.cli import flags
from fatlab.cli.flags import Exclude, File, Json, Paths, Pool, reads_files
from fatlab.cli.reading import open_study

if TYPE_CHECKING:
    from fatlab.study.study import Study


@reads_files
def fit(
    model: Annotated[str, typer.Argument(metavar="MODEL", help="A model's name, such as energy.")],
    paths: Paths,
    options: Any,
    fix: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="Hold a parameter.")
    ] = None,
    regression: Annotated[
        str | None,
        typer.Option(metavar="WAY", help="Life curves: life-on-level (default) or level-on-life."),
    ] = None,
    pool: Pool = False,
    exclude: Exclude = None,
    as_json: Json = False,
) -> None:
    """Fit one model, once for each condition."""
    from fatlab.cli import terminal
    from fatlab.laws.record import NotFitted

    chosen = {name: value for name, value in {"regression": regression}.items() if value}
    held = flags.held_values(model, chosen, fix)
    study = open_study(paths, options, pool, exclude).with_options(model, chosen).hold(model, held)
    fits = study.fit(model)
    refused = [outcome for outcome in study.outcomes(model) if isinstance(outcome, NotFitted)]
    terminal.warn_fits(fits, refused)
    if as_json:
        parts: dict[str, Any] = {"fits": fits, "not_fitted": refused, "skipped": study.skipped}
        return terminal.print_json({key: terminal.plain(records) for key, records in parts.items()})
    for each in fits:
        terminal.show_fit(each)
    return None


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
    study = open_study(paths, options, pool, exclude)
    write_card(study.named(material) if material else study, output, as_json)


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


def write_card(study: "Study", paths: list[Path], as_json: bool) -> None:
    from fatlab.cli import terminal

    with terminal.progress() as progress:
        written = study.export(*paths, progress=progress)
    terminal.warn_fits(written.fits, written.not_fitted)
    if as_json:
        return terminal.print_json(written.model_dump(mode="json"))
    terminal.show_card(written)
    return terminal.say(f"Wrote {' and '.join(map(str, paths))}")
