"""The search for Armstrong-Frederick parameters on stabilised loops."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import lmfit
import numpy as np
from scipy import optimize

from fatlab.laws.plasticity import backstress_after, stabilised_response, tip_backstress
from fatlab.reduce.specimen import Loop
from fatlab.units import Array

NAMES = ("E", "sigma_y", "C", "gamma")
Values = dict[str, float]
Bounds = Mapping[str, tuple[float, float]]

_MOST_POINTS = 2000
_BINS = 30
_STARTS = 3
_MEAN_STRESS = 0.1
_LEAST_YIELD = 0.1
_STEEPEST = 20.0
_FASTEST = 2e4


@dataclass(frozen=True)
class Target:
    """A loop made ready for fitting: it starts at its greatest strain."""

    strain: Array
    stress: Array
    weight: Array
    """On the residuals. Each stretch of the strain path, and each loop, counts the same."""
    mean_stress: float
    """MPa. The law relaxes mean stress to zero, so a large one is added to its response."""

    def computed(self, values: Mapping[str, float]) -> Array:
        return self.mean_stress + stabilised_response(self.strain, *(values[n] for n in NAMES))

    def reweighted(self, factor: Array) -> "Target":
        return Target(self.strain, self.stress, self.weight * factor, self.mean_stress)


def target_of(loop: Loop) -> Target:
    rows = np.roll(np.arange(loop.strain.size), -int(loop.strain.argmax()))
    valley = int(loop.strain[rows].argmin())
    kept = np.union1d(np.arange(0, rows.size, -(-rows.size // _MOST_POINTS)), [valley])
    strain, stress = loop.strain[rows[kept]], loop.stress[rows[kept]]
    along = np.minimum((strain - strain.min()) / np.ptp(strain) * _BINS, _BINS - 1).astype(int)
    stretch = along + _BINS * (kept > valley)
    share = 1 / np.bincount(stretch)[stretch]
    mean = float(stress.max() + stress.min()) / 2
    large = abs(mean) > _MEAN_STRESS * np.ptp(stress) / 2
    return Target(strain, stress, np.sqrt(share / share.sum()), mean if large else 0.0)


def bounds_for(targets: Sequence[Target], modulus: float) -> Bounds:
    least_amplitude = min(float(np.ptp(target.stress)) / 2 for target in targets)
    greatest = max(float(np.ptp(target.stress)) for target in targets)
    return {
        "E": (modulus / 2, 2 * modulus),
        "sigma_y": (_LEAST_YIELD * least_amplitude, greatest),
        "C": (0.0, _STEEPEST * modulus),
        "gamma": (0.0, _FASTEST),
    }


def misfit(targets: Sequence[Target], values: Mapping[str, float]) -> Array:
    return np.concatenate([t.weight * (t.stress - t.computed(values)) for t in targets])


def cost(targets: Sequence[Target], values: Mapping[str, float]) -> float:
    return float(np.sum(misfit(targets, values) ** 2))


def refine(targets: Sequence[Target], start: Values, free: Sequence[str], bounds: Bounds) -> Values:
    """The nearest optimum, by a bounded trust region."""
    if not free:
        return start
    sizes = {"E": start["E"], "sigma_y": bounds["sigma_y"][1], "C": start["E"] / 10, "gamma": 100}
    parameters = lmfit.Parameters()
    for name in free:  # in units of their usual size, so that finite differences suit them all
        low, high = (end / sizes[name] for end in bounds[name])
        parameters.add(
            name, float(np.clip(start[name] / sizes[name], low, high)), min=low, max=high
        )

    def values(trial: lmfit.Parameters) -> Values:
        return start | {name: float(trial[name].value * sizes[name]) for name in free}

    found = lmfit.minimize(
        lambda trial: misfit(targets, values(trial)),
        parameters,
        method="least_squares",
        x_scale="jac",
        ftol=1e-10,
        max_nfev=600,
        calc_covar=False,
    )
    return values(found.params)


def best(targets: Sequence[Target], held: Values, bounds: Bounds) -> Values:
    """The best optimum from starts that the data give. `held` has E at least."""
    free = [name for name in NAMES if name not in held]
    rates = [held["gamma"]] if "gamma" in held else np.geomspace(1, _FASTEST, 18)
    starts = [_start(targets, held["E"], float(gamma), bounds) | held for gamma in rates]
    starts.sort(key=lambda values: cost(targets, values))
    optima = [refine(targets, start, free, bounds) for start in starts[:_STARTS]]
    return min(optima, key=lambda values: cost(targets, values))


def on_bounds(
    targets: Sequence[Target], values: Values, free: Sequence[str], bounds: Bounds
) -> tuple[Values, list[str]]:
    """Put on its bound each parameter that fits as well there: a search only nears one."""
    bound: list[str] = []
    allowed = cost(targets, values) * (1 + 1e-4) + 1e-12 * bounds["sigma_y"][1] ** 2
    for name in ("C", "gamma", "sigma_y", "E"):
        for end in bounds[name] if name in free else ():
            if abs(values[name] - end) > 0.05 * np.ptp(bounds[name]):
                continue
            others = [other for other in free if other != name and other not in bound]
            trial = refine(targets, values | {name: end}, others, bounds)
            if cost(targets, trial) <= allowed:
                values, bound = trial, [*bound, name]
    return values, bound


def _start(targets: Sequence[Target], E: float, gamma: float, bounds: Bounds) -> Values:
    """For a given γ, and εp taken as ε − σ/E, the stress in flow is linear in σy and C."""
    rows, stresses = [], []
    for target in targets:
        stress = target.stress - target.mean_stress
        plastic = target.strain - stress / E
        valley, span = int(target.strain.argmin()), float(np.ptp(plastic))
        tip = tip_backstress(span / 2, 1.0, gamma)
        for i in range(0, plastic.size, -(-plastic.size // 40)):
            sign, flow = (
                (-1, plastic.max() - plastic[i]) if i <= valley else (1, plastic[i] - plastic.min())
            )
            if flow > 0.1 * span:
                rows.append([1.0, backstress_after(-tip, float(flow), 1.0, gamma)])
                stresses.append(sign * stress[i])
    sigma_y, C = optimize.nnls(np.array(rows), np.array(stresses))[0] if rows else (0, 0)
    return {
        "E": E,
        "sigma_y": float(np.clip(sigma_y, *bounds["sigma_y"])),
        "C": float(np.clip(C, 1e-4 * E, bounds["C"][1])),
        "gamma": gamma,
    }
