"""What an analyst must be told about a plasticity fit."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from fatlab.fit.loop_search import Target
from fatlab.fit.parts import rms
from fatlab.laws.record import Parameter
from fatlab.reduce.specimen import Specimen
from fatlab.wording import count, listing, number

_LOW_YIELD = 0.25
_POOR_FIT = 0.1
_AT_BOUND = {
    "E": "Check the strain's unit, or hold E.",
    "sigma_y": "One backstress cannot follow loops this rounded. Hold sigma_y at a measured value.",
    "C": "The loops do not show the hardening that this law describes.",
    "gamma": "The loops do not show how the hardening saturates.",
}


def doubts(
    specimens: Sequence[Specimen],
    targets: Sequence[Target],
    parameters: Mapping[str, Parameter],
    modulus: float | None,
    between_specimens: bool,
) -> tuple[str, ...]:
    warnings = [
        *_of_parameters(parameters, targets),
        *_of_data(specimens, targets, parameters, modulus),
    ]
    if not between_specimens:
        warnings.append(
            f"With {count(len(specimens), 'specimen')}, the intervals cover the misfit along the "
            "loops but not the scatter between specimens. Test three or more."
        )
    return tuple(warnings)


def _of_parameters(parameters: Mapping[str, Parameter], targets: Sequence[Target]) -> Iterator[str]:
    for name, parameter in parameters.items():
        if parameter.at_bound:
            advice = _AT_BOUND[name]
            if name == "gamma" and parameter.value == 0:
                advice = (
                    "The hardening is linear over these loops; do not use it at larger strains."
                )
            yield f"{name} is at its bound ({number(parameter.value)}), not at an optimum. {advice}"
    vague = [
        name
        for name, p in parameters.items()
        if not (p.fixed or p.at_bound) and (p.ci95 is None or p.ci95[0] <= 0)
    ]
    if vague:
        yield (
            f"The data do not determine {listing(vague)}: zero is within the interval. "
            "Add loops at other amplitudes, or hold a value."
        )
    sigma_y = parameters["sigma_y"]
    least = min(np.ptp(target.stress) / 2 for target in targets)
    if not sigma_y.at_bound and sigma_y.value < _LOW_YIELD * least:
        yield (
            f"sigma_y is only {100 * sigma_y.value / least:.0f} % of the smallest stress "
            "amplitude, so it may be unphysical. Do not use it as an elastic limit."
        )
    if parameters["C"].value > 3 * parameters["E"].value:
        yield "C is over three times E: the backstress only rounds the corner, and sigma_y is low."


def _of_data(
    specimens: Sequence[Specimen],
    targets: Sequence[Target],
    parameters: Mapping[str, Parameter],
    modulus: float | None,
) -> Iterator[str]:
    values = {name: parameter.value for name, parameter in parameters.items()}
    pairs = list(zip(specimens, targets, strict=True))
    if modulus and abs(values["E"] / modulus - 1) > 0.1:
        yield f"E is more than 10 % from the {number(modulus)} MPa measured on unloading."
    if odd := [
        s.name for s in specimens if modulus and abs((s.modulus or modulus) / modulus - 1) > 0.2
    ]:
        yield f"The modulus of {listing(odd, most=6)} is over 20 % from that of the others."
    poor = [
        s.name
        for s, t in pairs
        if rms(t.stress - t.computed(values)) > _POOR_FIT * np.ptp(t.stress) / 2
    ]
    if poor:
        yield f"The RMS error is over 10 % of the stress amplitude for {listing(poor, most=6)}."
    if shifted := [s.name for s, t in pairs if t.mean_stress]:
        yield (
            f"The loop of {listing(shifted, most=6)} keeps a mean stress, which this law relaxes "
            "to zero. Only its shape is fitted."
        )
    if any(specimen.hold for specimen in specimens):
        yield "The law does not depend on time, so it cannot describe the relaxation in a hold."
    amplitudes = [np.ptp(target.strain) for target in targets]
    if max(amplitudes) < 1.2 * min(amplitudes):
        yield "All loops have one amplitude, so the parameters hold only near it."
