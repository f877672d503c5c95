"""Measures of one closed stress-strain loop. Stress is in MPa, strain in mm/mm, time in s."""

import numpy as np

from fatlab.units import Array

_MODULUS_WINDOWS = ((0.05, 0.30), (0.0, 0.30), (0.0, 0.45))
_LEAST_OPENING = 0.01


def plastic_energy(strain: Array, stress: Array) -> float:
    """ΔWp = ∮ σ dε, the loop's area in MJ/m³, with the last point joined to the first."""
    return float(np.sum((stress + np.roll(stress, -1)) / 2 * (np.roll(strain, -1) - strain)))


def elastic_energy(stress_max: Array, stress_min: Array, E: float) -> Array:
    """ΔWe+ in MJ/m³: σmax² / 2E, or Δσ² / 2E if the loop stays in tension."""
    return (np.maximum(stress_max, 0) - np.maximum(stress_min, 0)) ** 2 / (2 * E)


def total_energy(plastic: Array, stress_max: Array, stress_min: Array, E: float) -> Array:
    """ΔWT = ΔWe+ + ΔWp, in MJ/m³."""
    return elastic_energy(stress_max, stress_min, E) + plastic


def plastic_part(strain_range: float, stress_range: float, E: float) -> float:
    """Δε − Δσ/E, in mm/mm. On a rounded loop it differs from the loop's width."""
    return strain_range - stress_range / E


def cumulated_energy(cycles: Array, energy: Array, life: float) -> float:
    """∫ ΔWT dN from cycle 1 to `life`, in MJ/m³.

    `energy` is linear between the stored `cycles`, and level before the first and after the last.
    """
    at = np.concatenate([[1.0], cycles[(cycles > 1) & (cycles < life)], [life]])
    level = np.interp(at, cycles, energy)
    return float(np.sum((level[1:] + level[:-1]) / 2 * np.diff(at)))


def plastic_strain_range(strain: Array, stress: Array) -> float:
    """Δεp, the loop's width at mean stress, in mm/mm."""
    mean = (stress.max() + stress.min()) / 2
    margin = 0.15 * np.ptp(stress)
    return _crossing(strain, stress - mean, margin) + _crossing(-strain, mean - stress, margin)


def unloading_moduli(strain: Array, stress: Array) -> list[float]:
    """The slopes, in MPa, from 5 to 30 % of the stress range after the two reversals.

    A coarsely sampled branch widens that window, and one with no two points in it gives none.
    """
    branches = [_falling(strain, stress), _falling(-strain, -stress)]
    span = float(np.ptp(stress))
    least = 0.02 * float(np.ptp(strain)) / span
    compliance = least
    for _ in range(3):  # where unloading starts depends on the slope, if stress relaxed first
        found = [_compliance(*branch, span, compliance) for branch in branches]
        compliance = max([least, *(c for c in found if c is not None)])
    return [1 / c for c in found if c is not None and c > 0]


def is_elastic(strain: Array, stress: Array) -> bool:
    """Whether the loop's area is lost in its noise, or under 1 % of Δσ · Δε."""
    box = np.ptp(strain) * np.ptp(stress)
    scatter = noise(stress - strain * np.ptp(stress) / np.ptp(strain))
    area_noise = 2 * scatter * np.ptp(strain) / np.sqrt(strain.size)
    return bool(plastic_energy(strain, stress) < max(_LEAST_OPENING * box, 4 * area_noise))


def noise(signal: Array) -> float:
    """The standard deviation of white noise on a smooth signal, from its second differences."""
    if signal.size < 3:
        return 0.0
    return float(1.4826 * np.median(np.abs(np.diff(signal, 2))) / np.sqrt(6))


def hold_time(time: Array, strain: Array) -> float:
    """The time, in s, for which the strain is held at its greatest value.

    The time spent within δ of the peak grows as δ on a ramp and as √δ on a sine wave. A hold
    is what remains as δ tends to zero.
    """
    step = np.diff(time)
    depth = (strain.max() - strain) / np.ptp(strain)
    low, high = np.minimum(depth[1:], depth[:-1]), np.maximum(depth[1:], depth[:-1])
    near, far = (
        np.sum(step * np.clip((band - low) / np.maximum(high - low, 1e-12), 0, 1))
        for band in (0.03, 0.12)
    )
    return float(near - (far - near) / 3) if 2 * near - far > 0.02 * step.sum() else 0.0


def _falling(strain: Array, stress: Array) -> tuple[Array, Array]:
    """The branch from the greatest strain to the least."""
    start = int(strain.argmax())
    strain, stress = np.roll(strain, -start), np.roll(stress, -start)
    end = int(strain.argmin()) + 1
    return strain[:end], stress[:end]


def _crossing(strain: Array, stress: Array, margin: float) -> float:
    """The strain at which the falling branch passes zero stress.

    Crossings by noise are averaged. Those by serrations, after the stress has passed
    `-margin`, do not count.
    """
    start = int(strain.argmax())
    strain, stress = (np.append(np.roll(x, -start), x[start]) for x in (strain, stress))
    if stress[0] <= 0:  # it relaxed through zero at the tip
        return float(strain[0])
    stress = stress[: int(np.argmax(stress < -margin)) + 1]
    i = np.flatnonzero((stress[:-1] > 0) != (stress[1:] > 0))
    share = stress[i] / (stress[i] - stress[i + 1])
    return float(np.mean(strain[i] + share * (strain[i + 1] - strain[i])))


def _compliance(strain: Array, stress: Array, span: float, guess: float) -> float | None:
    corner = int(np.argmax(strain - stress * guess / 3))
    strain, stress = strain[corner:], stress[corner:]
    fall = np.maximum.accumulate(stress[0] - stress) / span
    for low, high in _MODULUS_WINDOWS:
        inside = (fall >= low) & (fall <= high)
        if inside.sum() >= 2:
            # Both signals are regressed on the sample's number, so neither's noise tilts the slope.
            order = np.arange(inside.sum()) - (inside.sum() - 1) / 2
            drop = order @ stress[inside]
            return float(order @ strain[inside] / drop) if drop < 0 else None
    return None
