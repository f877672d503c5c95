"""Armstrong-Frederick plasticity in one dimension, integrated exactly.

Stresses, `E` and `C` are in MPa and strains in mm/mm; `gamma` has no unit and may be zero.
"""

import math

import numpy as np

from fatlab.laws.kernel import kernel
from fatlab.units import Array

_MOST_ITERATIONS = 60
_TOLERANCE = 1e-13


@kernel
def backstress_after(start: float, flow: float, C: float, gamma: float) -> float:
    """The backstress after a plastic strain `flow` >= 0, both measured along the flow.

    X = C/γ + (X0 − C/γ) exp(−γ Δp), written so that it holds at γ = 0.
    """
    saturating = -math.expm1(-gamma * flow) / gamma if gamma * flow > 1e-12 else flow
    return start + (C - gamma * start) * saturating


@kernel
def tip_backstress(plastic_amplitude: float, C: float, gamma: float) -> float:
    """The backstress at the tip of the stabilised loop: (C/γ) tanh(γ εpa)."""
    z = gamma * plastic_amplitude
    return C * math.tanh(z) / gamma if z > 1e-12 else C * plastic_amplitude


@kernel
def plastic_amplitude(amplitude: float, E: float, sigma_y: float, C: float, gamma: float) -> float:
    """εpa of the stabilised loop of strain `amplitude`: E (εa − εpa) = σy + (C/γ) tanh(γ εpa)."""
    plastic = 0.0
    for _ in range(_MOST_ITERATIONS):
        excess = E * (amplitude - plastic) - sigma_y - tip_backstress(plastic, C, gamma)
        if excess <= _TOLERANCE * E * amplitude:
            break
        plastic += excess / (E + C * (1 - math.tanh(gamma * plastic) ** 2))
    return plastic


@kernel
def _integrate(
    strain: Array, plastic: float, back: float, E: float, sigma_y: float, C: float, gamma: float
) -> Array:
    """The stress along `strain` from a plastic strain and a backstress.

    Each step is monotonic, so one scalar Newton solve leaves no step-size error. The excess
    is convex and falling in the flow, so Newton from zero rises steadily to its root.
    """
    stress = np.empty_like(strain)
    for i in range(strain.size):
        trial = E * (strain[i] - plastic)
        if abs(trial - back) > sigma_y:
            sign = 1.0 if trial > back else -1.0
            flow, along = 0.0, sign * back
            for _ in range(_MOST_ITERATIONS):
                excess = sign * trial - E * flow - along - sigma_y
                if excess <= _TOLERANCE * (abs(trial) + sigma_y):
                    break
                flow += excess / (E + C - gamma * along)
                along = backstress_after(sign * back, flow, C, gamma)
            plastic += sign * flow
            back = sign * along
        stress[i] = E * (strain[i] - plastic)
    return stress


def response(strain: Array, E: float, sigma_y: float, C: float, gamma: float) -> Array:
    """The stress along a strain history that starts from unstrained, unhardened material."""
    path = np.array(strain, dtype=float)
    return _integrate(path, 0.0, 0.0, float(E), float(sigma_y), float(C), float(gamma))


@kernel
def stabilised_response(strain: Array, E: float, sigma_y: float, C: float, gamma: float) -> Array:
    """The stress along one closed loop that starts at its greatest strain, once stabilised.

    The law relaxes mean stress fully, so the state at the tip has a closed form.
    """
    amplitude = (strain[0] - strain.min()) / 2
    plastic = plastic_amplitude(amplitude, E, sigma_y, C, gamma)
    back = tip_backstress(plastic, C, gamma)
    return _integrate(strain, strain[0] - amplitude + plastic, back, E, sigma_y, C, gamma)
