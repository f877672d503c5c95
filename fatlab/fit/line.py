"""A straight line by least squares, or by maximum likelihood where points are censored."""

from dataclasses import dataclass

import lmfit
import numpy as np
from scipy import special

from fatlab.fit.parts import Held, fitted_parameter, held_parameter, student
from fatlab.laws.record import Parameter
from fatlab.units import Array, Mask

_NAMES = ("level", "slope")
_LEAST_SCATTER = 1e-9


@dataclass(frozen=True)
class Line:
    """y = level + slope · (x − pivot)"""

    pivot: float
    level: float
    slope: float
    covariance: Array | None
    """Of level and slope, with zeros for one that is held. None with no degree of freedom."""
    scatter: float | None
    degrees_of_freedom: int

    def at(self, x: Array) -> Array:
        return self.level + self.slope * (x - self.pivot)

    @property
    def intercept(self) -> float:
        return self.level - self.slope * self.pivot

    @property
    def covariance_at_zero(self) -> Array | None:
        """Of intercept and slope."""
        shift = np.array([[1, -self.pivot], [0, 1]])
        return None if self.covariance is None else shift @ self.covariance @ shift.T

    def estimate(self, of_intercept: float, of_slope: float) -> Parameter:
        """A weighted sum of intercept and slope, with Student's interval."""
        weights = np.array([of_intercept, of_slope])
        value = weights @ [self.intercept, self.slope]
        if (covariance := self.covariance_at_zero) is None:
            return fitted_parameter(value)
        stderr = float(np.sqrt(max(weights @ covariance @ weights, 0)))
        margin = student(self.degrees_of_freedom) * stderr
        return fitted_parameter(value, stderr, (value - margin, value + margin))

    def root(self) -> Parameter:
        """The x at which y is zero, with Fieller's interval, which is exact for a ratio."""
        offset = -self.level / self.slope
        if self.covariance is None:
            return fitted_parameter(self.pivot + offset)
        gradient = np.array([1, offset]) / self.slope
        stderr = float(np.sqrt(max(gradient @ self.covariance @ gradient, 0)))
        margin = student(self.degrees_of_freedom) ** 2 * self.covariance
        a = self.slope**2 - margin[1, 1]
        b = self.level * self.slope - margin[0, 1]
        reach = np.sqrt(max(b**2 - a * (self.level**2 - margin[0, 0]), 0))
        ends = [self.pivot + (-b + sign * reach) / a for sign in (-1, 1)] if a > 0 else None
        return fitted_parameter(self.pivot + offset, stderr, ends)


def fit_line(
    x: Array,
    y: Array,
    censored: Mask | None = None,
    *,
    slope: float | None = None,
    through: tuple[float, float] | None = None,
) -> Line:
    """A censored y is a lower bound. `slope` and `through` hold the line where given.

    Where the exact points leave no degree of freedom, the censored ones cannot be weighed
    and are not used.
    """
    exact = np.ones(x.size, dtype=bool) if censored is None else ~censored
    pivot, level = through or (float(x[exact].mean()), float(y[exact].mean()))
    design = np.column_stack([np.ones(x.size), x - pivot])
    free = np.array([through is None, slope is None])
    start = design[exact, 1] @ (y[exact] - level) / (design[exact, 1] @ design[exact, 1] or 1)
    parameters = lmfit.Parameters()
    parameters.add("level", level, vary=bool(free[0]))
    parameters.add("slope", start if slope is None else slope, vary=bool(free[1]))
    freedom = int(exact.sum() - free.sum())
    if exact.all() or freedom < 1:
        values, information, scatter = _least_squares(parameters, design[exact], y[exact])
    else:
        values, information, scatter = _most_likely(parameters, design, y, exact)
    if freedom < 1:
        return Line(pivot, values[0], values[1], None, None, 0)
    scatter *= np.sqrt(exact.sum() / freedom)
    varied = np.flatnonzero(np.append(free, True)[: len(information)])
    inverse = np.zeros_like(information)
    inverse[np.ix_(varied, varied)] = np.linalg.pinv(information[np.ix_(varied, varied)])
    return Line(pivot, values[0], values[1], scatter**2 * inverse[:2, :2], scatter, freedom)


def raised(log10: Parameter) -> Parameter:
    """10 to the power of a parameter."""
    with np.errstate(over="ignore"):
        value = 10.0**log10.value
        stderr = log10.stderr and value * np.log(10) * log10.stderr
        return fitted_parameter(value, stderr, log10.ci95 and np.power(10.0, log10.ci95))


def unless_held(estimates: dict[str, Parameter], held: Held) -> dict[str, Parameter]:
    return estimates | {name: held_parameter(held[name]) for name in estimates if name in held}


def _values(parameters: lmfit.Parameters) -> Array:
    return np.array([parameters[name].value for name in _NAMES])


def _least_squares(
    parameters: lmfit.Parameters, design: Array, y: Array
) -> tuple[Array, Array, float]:
    """The values, the information for unit scatter, and the RMS residual."""

    def residual(trial: lmfit.Parameters) -> Array:
        return y - design @ _values(trial)

    if any(parameter.vary for parameter in parameters.values()):
        parameters = lmfit.minimize(residual, parameters, calc_covar=False).params
    return (
        _values(parameters),
        design.T @ design,
        float(np.sqrt(np.mean(residual(parameters) ** 2))),
    )


def _most_likely(
    parameters: lmfit.Parameters, design: Array, y: Array, exact: Mask
) -> tuple[Array, Array, float]:
    """As `_least_squares`, for normal scatter. The information has a third row, for ln σ."""

    def standardised(trial: lmfit.Parameters) -> tuple[Array, float]:
        scatter = _LEAST_SCATTER + np.exp(trial["log_scatter"].value)
        return (y - design @ _values(trial)) / scatter, scatter

    def deviance(trial: lmfit.Parameters) -> float:
        z, scatter = standardised(trial)
        survival = special.log_ndtr(-z[~exact]).sum()
        return float(np.sum(z[exact] ** 2) + 2 * exact.sum() * np.log(scatter) - 2 * survival)

    misfit = y - design @ _values(parameters)
    start = np.sqrt(np.mean(np.where(exact, misfit, np.maximum(misfit, 0)) ** 2))
    parameters.add("log_scatter", np.log(max(start, _LEAST_SCATTER)))
    for _ in range(2):  # a second simplex recovers from one that collapsed early
        options = {"xatol": 1e-9, "fatol": 1e-11}
        parameters = lmfit.minimize(
            deviance, parameters, method="nelder", calc_covar=False, options=options
        ).params
    z, scatter = standardised(parameters)
    hazard = np.sqrt(2 / np.pi) / special.erfcx(np.maximum(z, -25) / np.sqrt(2))
    curvature = np.where(exact, 1, hazard * (hazard - z))
    cross = np.where(exact, 2 * z, curvature * z + hazard)
    information = np.empty((3, 3))
    information[:2, :2] = design.T @ (curvature[:, None] * design)
    information[:2, 2] = information[2, :2] = design.T @ cross
    information[2, 2] = z @ cross
    return _values(parameters), information, float(scatter)
