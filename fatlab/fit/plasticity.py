"""Armstrong-Frederick plasticity from the stabilised loops of all amplitudes at once."""

from collections.abc import Iterator, Sequence
from typing import Literal

import numpy as np

from fatlab.errors import InputError
from fatlab.fit import loop_search as search
from fatlab.fit import parts
from fatlab.fit.loop_search import NAMES, Target, Values
from fatlab.fit.plasticity_doubts import doubts
from fatlab.laws.loop import noise
from fatlab.laws.model import Model
from fatlab.laws.quantities import STRAIN_AMPLITUDE, STRESS_AMPLITUDE
from fatlab.laws.record import Fit, Parameter, Quality
from fatlab.reduce.specimen import Specimen
from fatlab.units import Array

ModulusOrigin = Literal["fitted", "measured", "held"]

_FEWEST_FOR_JACKKNIFE = 3
_BLOCKS = 8
_METHOD = (
    "Bounded least squares of measured minus computed stress along each specimen's stabilised "
    "loop, integrated exactly, with each loop and each stretch of its strain path weighted alike. "
    "E is {modulus}. Intervals are Student's, by jackknife over {units}."
)
_MODULUS = {
    "measured": "measured on the unloading branches and held",
    "fitted": "fitted too, as the law describes these loops to within their noise",
    "held": "held at the value given",
}


def unusable(model: Model, specimen: Specimen) -> str | None:
    if specimen.stabilised is None:
        return "It has no recorded loop."
    if specimen.midlife.elastic:
        return "Its loop is elastic, so it shows no yield or hardening."
    return None


def known(model: Model, specimen: Specimen) -> dict[str, Array]:
    if (loop := specimen.stabilised) is None:
        return {}
    target = search.target_of(loop)
    return {"strain": target.strain, "stress": target.stress}


def identify(model: Model, specimens: Sequence[Specimen], held: parts.Held) -> Fit:
    targets = [search.target_of(loop) for s in specimens if (loop := s.stabilised)]
    modulus = held.get("E") or _modulus(specimens)
    if modulus is None:
        raise InputError("The loops have too few points to measure E.", "Give --modulus MPA.")
    given = "E" in held or all(specimen.modulus_given for specimen in specimens)
    bounds = search.bounds_for(targets, modulus)
    values = search.best(targets, {**held, "E": modulus}, bounds)
    free = [name for name in NAMES[1:] if name not in held]
    origin: ModulusOrigin = "held" if given else "measured"
    if not given and _within_noise(
        targets, loose := search.refine(targets, values, ["E", *free], bounds)
    ):
        values, free, origin = loose, ["E", *free], "fitted"
    values, bound = search.on_bounds(targets, values, free, bounds)
    between = len(targets) >= _FEWEST_FOR_JACKKNIFE
    unknown = [*bound, *(["gamma"] if values["C"] == 0 and "gamma" in free else [])]
    varied = [name for name in free if name not in unknown]
    replicas = np.array(
        [
            [search.refine(subset, values | start, varied, bounds)[name] for name in NAMES]
            for subset, start in _leaving_out(targets, specimens, between, origin)
        ]
    )
    covariance = np.cov(replicas.T, bias=True) * (len(replicas) - 1)
    estimated = [n for n in NAMES if n in varied or (n == "E" and origin == "measured" and between)]
    parameters = {}
    for i, name in enumerate(NAMES):
        stderr = float(np.sqrt(covariance[i, i])) if name in estimated else None
        parameters[name] = _parameter(values[name], stderr, len(replicas) - 1)
        if name in held or (name == "E" and origin != "fitted"):
            how = origin if name == "E" else "held"
            parameters[name] = parameters[name].model_copy(update={"fixed": True, "origin": how})
        if name in bound:
            parameters[name] = parameters[name].model_copy(update={"at_bound": True})
    rows = [NAMES.index(name) for name in estimated]
    units = "specimens" if between else "stretches of the loops"
    return _record(model, specimens, targets, parameters).model_copy(
        update={
            "method": _METHOD.format(modulus=_MODULUS[origin], units=units),
            "covariance": parts.covariance_of(estimated, covariance[np.ix_(rows, rows)]),
            "degrees_of_freedom": len(replicas) - 1,
            "warnings": doubts(specimens, targets, parameters, _modulus(specimens), between),
        }
    )


def _modulus(specimens: Sequence[Specimen]) -> float | None:
    """The mean over the specimens, less any that are far from the others."""
    moduli = np.array([specimen.modulus for specimen in specimens if specimen.modulus])
    if not moduli.size:
        return None
    middle = np.sort(moduli)[moduli.size // 2]
    return float(moduli[np.abs(moduli / middle - 1) < 0.2].mean())


def _within_noise(targets: Sequence[Target], values: Values) -> bool:
    """Whether the law leaves little but white noise.

    Then a free E cannot be making up for a wrong shape, and it is better than the measured
    one, whose window takes in yielding when σy is low.
    """
    residuals = [target.stress - target.computed(values) for target in targets]
    floor = 0.003 * np.mean([np.ptp(target.stress) / 2 for target in targets])
    error, white = (np.mean([measure(r) for r in residuals]) for measure in (parts.rms, noise))
    return bool(error <= 1.3 * white + floor)


def _leaving_out(
    targets: list[Target], specimens: Sequence[Specimen], between: bool, origin: ModulusOrigin
) -> Iterator[tuple[list[Target], Values]]:
    """The data less one specimen at a time or, with too few, less one stretch of every loop."""
    for i in range(len(targets) if between else 0):
        modulus = _modulus([*specimens[:i], *specimens[i + 1 :]]) if origin == "measured" else None
        yield [*targets[:i], *targets[i + 1 :]], {"E": modulus} if modulus else {}
    for block in range(0 if between else _BLOCKS):
        sizes = [target.strain.size for target in targets]
        kept = [np.arange(size) * _BLOCKS // size != block for size in sizes]
        yield [t.reweighted(k.astype(float)) for t, k in zip(targets, kept, strict=True)], {}


def _parameter(value: float, stderr: float | None, freedom: int) -> Parameter:
    if not stderr:
        return parts.fitted_parameter(value)
    margin = parts.student(freedom) * stderr
    return parts.fitted_parameter(value, stderr, (max(value - margin, 0), value + margin))


def _record(
    model: Model,
    specimens: Sequence[Specimen],
    targets: Sequence[Target],
    parameters: dict[str, Parameter],
) -> Fit:
    values = {name: parameter.value for name, parameter in parameters.items()}
    computed = [target.computed(values) for target in targets]
    stress = np.concatenate([target.stress for target in targets])
    residual = stress - np.concatenate(computed)
    amplitudes = {
        STRAIN_AMPLITUDE.name: np.array([np.ptp(target.strain) / 2 for target in targets]),
        STRESS_AMPLITUDE.name: np.array([np.ptp(target.stress) / 2 for target in targets]),
    }
    names = [quantity.name for quantity in model.columns]
    return Fit(
        model=model.name,
        parameters=parameters,
        quality=Quality(
            n=stress.size, rmse=parts.rms(residual), r2=parts.r_squared(stress, residual)
        ),
        valid_range=parts.spans(model, amplitudes),
        scatter=parts.rms(residual),
        points=tuple(
            parts.points_of(s, dict(zip(names, (t.strain, t.stress, c, t.stress - c), strict=True)))
            for s, t, c in zip(specimens, targets, computed, strict=True)
        ),
    )
