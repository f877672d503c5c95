"""A card's stress response to a strain history."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from fatlab.card.record import Card
from fatlab.errors import InputError, located
from fatlab.laws.catalogue import all_models
from fatlab.laws.quantities import STRAIN_AMPLITUDE
from fatlab.laws.record import TEMPERATURE_SPAN, Fit
from fatlab.read.file import read_strain
from fatlab.read.options import Options
from fatlab.units import Array
from fatlab.wording import listing, number

_LARGEST_STRAIN = 1.0


@dataclass(frozen=True, eq=False)
class Response:
    """Strain in mm/mm and stress in MPa, point by point."""

    strain: Array
    stress: Array
    warnings: tuple[str, ...]


def simulate(
    card: Card, strain: ArrayLike, *, model: str | None = None, temperature: float | None = None
) -> Response:
    """The uniaxial response to `strain` (mm/mm), from unstrained, unhardened material.

    Where several plasticity fits would serve, `model` and `temperature` (°C) must choose one.
    """
    from fatlab.laws.plasticity import response

    path = np.atleast_1d(np.array(strain, dtype=float))
    if path.ndim != 1 or not path.size or not np.all(np.abs(path) < _LARGEST_STRAIN):
        raise InputError(
            "The strain history is empty, or has a blank or a strain of 100 % or more.",
            "Give one finite strain a row, and check its unit.",
        )
    fit = _chosen(card, model, temperature)
    warnings = []
    if temperature is not None and fit.condition.temperature is None:
        warnings.append(f"The fit states no temperature, so it may not hold at {temperature:g} °C.")
    tested = fit.valid_range.get(STRAIN_AMPLITUDE.name, (0, np.inf))[1]
    if (reach := np.abs(path).max()) > 1.05 * tested:
        warnings.append(
            f"The strain reaches {number(100 * reach, digits=3)} %, beyond the largest amplitude "
            f"behind the fit, {number(100 * tested, digits=3)} %."
        )
    if bound := [name for name, parameter in fit.parameters.items() if parameter.at_bound]:
        warnings.append(f"The fit ended with {listing(bound)} at a bound. See its warnings.")
    return Response(path, response(path, **fit.values), tuple(warnings))


def simulate_file(
    card: Card, path: Path, options: Options, model: str | None, temperature: float | None
) -> Response:
    with located(path):
        strain, read = read_strain(path, options)
        if blanks := np.flatnonzero(np.isnan(strain)).tolist():
            raise InputError(f"Row {blanks[0] + 1} of the data has no strain.", "Fill it in.")
    found = simulate(card, strain, model=model, temperature=temperature)
    return Response(found.strain, found.stress, (*read, *found.warnings))


def _chosen(card: Card, model: str | None, temperature: float | None) -> Fit:
    laws = [name for name, declared in all_models().items() if declared.family == "plasticity"]
    fits = [fit for fit in card.fits if fit.model in laws]
    if not fits:
        raise InputError(
            "The card has no plasticity fit that fatlab can run.",
            f"Use a card with {listing(laws)}.",
        )
    serving = [fit for fit in fits if model in (None, fit.model)]
    if temperature is not None and any(fit.condition.temperature is not None for fit in serving):
        serving = [
            fit
            for fit in serving
            if fit.condition.temperature is not None
            and abs(fit.condition.temperature - temperature) <= TEMPERATURE_SPAN / 2
        ]
    if len(serving) != 1:
        choices = "; ".join(f"{fit.model} at {fit.condition_label}" for fit in serving or fits)
        raise InputError(
            f"{'Several fits would serve' if serving else 'No fit matches'}. There is: {choices}.",
            "Choose with --model and --temperature, or make a card of one condition.",
        )
    return serving[0]
