"""Dang Van's line through fatigue limits."""

from collections.abc import Sequence

import numpy as np

from fatlab.errors import InputError
from fatlab.fit.line import Line, fit_line, unless_held
from fatlab.fit.parts import Held, covariance_of, r_squared, rms, rows_of, spans
from fatlab.laws import stress_path
from fatlab.laws.model import Model
from fatlab.laws.models.dang_van import usage
from fatlab.laws.quantities import HYDROSTATIC_STRESS, SHEAR_STRESS, STRESS_RESIDUAL, USAGE
from fatlab.laws.record import Fit, Quality
from fatlab.reduce.specimen import Limit
from fatlab.units import Array
from fatlab.wording import count, number

_SAME_PRESSURE = 0.1
"""Share of the mean τ within which limits have one p."""
_USUAL_A = 0.3
_MOST_ROUNDS = 30


def unusable(model: Model, limit: Limit) -> str | None:
    return None


def known(model: Model, limit: Limit) -> dict[str, float | None]:
    pressure, shear = _critical(_path(limit), _USUAL_A)
    return {HYDROSTATIC_STRESS.name: pressure, SHEAR_STRESS.name: shear}


def identify(model: Model, limits: Sequence[Limit], held: Held) -> Fit:
    line, pressure, shear = _settled_line(model, [_path(limit) for limit in limits], held)
    parameters = unless_held({"a": line.estimate(0, -1), "b": line.estimate(1, 0)}, held)
    a, b = parameters["a"].value, parameters["b"].value
    if b <= 0:
        raise InputError(
            f"The line through these limits gives b = {number(b)} MPa, which is unphysical.",
            "Check the limits, and add one in reversed torsion.",
        )
    residual = shear - line.at(pressure)
    columns = {
        HYDROSTATIC_STRESS.name: pressure,
        SHEAR_STRESS.name: shear,
        USAGE.name: usage(shear, pressure, a, b),
        STRESS_RESIDUAL.name: residual,
    }
    covariance = line.covariance_at_zero
    return Fit(
        model=model.name,
        parameters=parameters,
        quality=Quality(n=len(limits), rmse=rms(residual), r2=r_squared(shear, residual)),
        valid_range=spans(model, columns),
        method=(
            "Least squares of τ on p at each limit's critical instant. Student's intervals come "
            "from the scatter of the limits about the line, not from their own uncertainty."
        ),
        covariance=covariance_of(
            ("a", "b"), None if covariance is None else covariance[::-1, ::-1] * [[1, -1], [-1, 1]]
        ),
        scatter=line.scatter,
        degrees_of_freedom=line.degrees_of_freedom,
        warnings=_doubts(line, columns[USAGE.name]),
        points=rows_of(limits, columns),
    )


def _path(limit: Limit) -> tuple[Array, Array]:
    path = stress_path.sinusoid(limit.sigma_a, limit.sigma_m, limit.tau_a, limit.tau_m, limit.phase)
    return stress_path.hydrostatic(path), stress_path.mesoscopic_shear(path)


def _critical(path: tuple[Array, Array], a: float) -> tuple[float, float]:
    """p and τ where τ + a p is greatest. The tensile side is taken even if `a` is not positive."""
    pressure, shear = path
    instant = np.argmax(usage(shear, pressure, max(a, 1e-6), 1))
    return float(pressure[instant]), float(shear[instant])


def _settled_line(
    model: Model, paths: Sequence[tuple[Array, Array]], held: Held
) -> tuple[Line, Array, Array]:
    """Out of phase, the critical instant depends on `a`, so the two are found in turn."""
    a = held.get("a", _USUAL_A)
    for _ in range(_MOST_ROUNDS):
        pressure, shear = np.array([_critical(path, a) for path in paths]).T
        _check_spread(model, pressure, shear, held)
        through = (0.0, held["b"]) if "b" in held else None
        line = fit_line(pressure, shear, slope=-a if "a" in held else None, through=through)
        a, before = -line.slope, a
        if abs(a - before) < 1e-9:
            break
    return line, pressure, shear


def _check_spread(model: Model, pressure: Array, shear: Array, held: Held) -> None:
    spread = np.ptp(np.append(pressure, 0) if "b" in held else pressure)
    if "a" not in held and spread < _SAME_PRESSURE * shear.mean():
        cause = (
            "Torsion limits alone have no hydrostatic stress, so they cannot give a."
            if not pressure.any()
            else f"{count(pressure.size, 'limit')} at one hydrostatic stress cannot give a."
        )
        raise InputError(cause, f"{model.needs} Or hold a with --fix a=VALUE.")


def _doubts(line: Line, usages: Array) -> tuple[str, ...]:
    warnings = []
    if line.slope > 1e-9:
        warnings.append(
            f"a is negative ({number(-line.slope)}): tension would raise the fatigue limit, which "
            "is unphysical. Do not use this line; check the limits and their loadings."
        )
    if line.degrees_of_freedom < 1:
        warnings.append(
            "The line passes exactly through its limits, so there are no intervals. "
            "A further limit, such as one with a mean stress, would test it."
        )
    elif (worst := np.abs(usages - 1).max()) > 0.1:
        warnings.append(f"A limit lies {100 * worst:.0f} % off the line.")
    return tuple(warnings)
