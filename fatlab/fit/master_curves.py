"""The two master curves of cumulated strain energy density."""

from collections.abc import Sequence

import numpy as np

from fatlab.errors import InputError
from fatlab.fit import lives
from fatlab.fit.line import Line, fit_line, raised, unless_held
from fatlab.fit.parts import Held, covariance_of, rms, rows_of, spans
from fatlab.laws.model import Model
from fatlab.laws.models.sed_master import log_life
from fatlab.laws.quantities import CUMULATED_ENERGY, LIFE, TOTAL_ENERGY
from fatlab.laws.record import Covariance, Fit, Parameter
from fatlab.reduce.specimen import Specimen
from fatlab.units import Array
from fatlab.wording import number

_QUANTITIES = (LIFE, TOTAL_ENERGY, CUMULATED_ENERGY)
_FLATTEST = 0.2
_METHOD = (
    "Least squares of log10 ΔWT,c on log10 ΔWT, and on log10 N, over the failed specimens, with "
    "Student's intervals. Quality is that of the life predicted in two steps, ΔWT → ΔWT,c → N."
)


def unusable(model: Model, specimen: Specimen) -> str | None:
    if specimen.runout:
        return "It is a run-out, so its energy to failure is not known."
    return lives.lacks(specimen, _QUANTITIES[1:])


def known(model: Model, specimen: Specimen) -> dict[str, float | None]:
    return {quantity.name: lives.value_of(specimen, quantity) for quantity in _QUANTITIES}


def identify(model: Model, specimens: Sequence[Specimen], held: Held) -> Fit:
    columns = lives.columns_of(specimens, _QUANTITIES)
    life, total, cumulated = columns.values()
    lives.check_levels(model, specimens, total, needed=2)
    curves = {"w": np.log10(total), "n": np.log10(life)}
    lines = {key: _curve(x, np.log10(cumulated), key, held) for key, x in curves.items()}
    if np.ptp(life) == 0 or max(abs(x.intercept) for x in lines.values()) > lives.LARGEST_EXPONENT:
        raise lives.no_trend(model)
    parameters: dict[str, Parameter] = {}
    for key, line in lines.items():
        estimates = {f"c_{key}": raised(line.estimate(1, 0)), f"beta_{key}": line.estimate(0, 1)}
        parameters |= unless_held(estimates, held)
    values = {name: parameter.value for name, parameter in parameters.items()}
    if abs(values["beta_n"]) < 1e-6:
        raise InputError(
            "Every specimen has the same cumulated energy, so no life follows from it.",
            "Use the energy curve.",
        )
    judged, quality = lives.judged(life, log_life(total, values), np.ones(life.size, dtype=bool))
    freedom = min(line.degrees_of_freedom for line in lines.values())
    return Fit(
        model=model.name,
        parameters=parameters,
        quality=quality,
        valid_range=spans(model, columns),
        method=_METHOD,
        covariance=_covariance(lines, curves, np.log10(cumulated), held),
        scatter=(quality.rmse or 0) * np.sqrt(life.size / freedom) if freedom else None,
        degrees_of_freedom=freedom,
        warnings=(
            *_doubts(parameters, curves),
            *lives.cautions(specimens, freedom),
            *lives.far_off(specimens, judged["residual"]),
        ),
        points=rows_of(specimens, columns | judged),
    )


def _curve(x: Array, y: Array, key: str, held: Held) -> Line:
    through = (0.0, float(np.log10(held[f"c_{key}"]))) if f"c_{key}" in held else None
    return fit_line(x, y, slope=held.get(f"beta_{key}"), through=through)


def _covariance(
    lines: dict[str, Line], curves: dict[str, Array], y: Array, held: Held
) -> Covariance | None:
    """The two lines share their y, so their estimates are correlated."""
    if (freedom := min(line.degrees_of_freedom for line in lines.values())) < 1:
        return None
    names, solvers, residuals = [], [], []
    for key, x in curves.items():
        terms = {f"c_{key}": np.ones(x.size), f"beta_{key}": x}
        if free := [name for name in terms if name not in held]:
            names += [f"log10 {name}" if name.startswith("c_") else name for name in free]
            solvers.append(np.linalg.pinv(np.column_stack([terms[name] for name in free])))
            residuals += [y - lines[key].at(x)] * len(free)
    if not names:
        return None
    solver, residual = np.vstack(solvers), np.array(residuals)
    return covariance_of(names, (solver @ solver.T) * (residual @ residual.T) / freedom)


def _doubts(parameters: dict[str, Parameter], curves: dict[str, Array]) -> list[str]:
    beta_w, beta_n = parameters["beta_w"], parameters["beta_n"]
    warnings = []
    if beta_w.value > 0 or beta_n.value < 0:
        warnings.append(
            "An exponent has the wrong sign: cumulated energy should fall with ΔWT (beta_w < 0) "
            "and rise with life (beta_n > 0). Do not use these curves."
        )
    if abs(beta_n.value) < _FLATTEST or (beta_n.ci95 and beta_n.ci95[0] * beta_n.ci95[1] <= 0):
        direct = fit_line(curves["w"], curves["n"])
        error = number(rms(curves["n"] - direct.at(curves["w"])), digits=2)
        warnings.append(
            "The cumulated energy hardly changes with life, so the step from ΔWT,c to N is "
            f"ill-conditioned: an error in ΔWT,c grows {number(1 / abs(beta_n.value), digits=2)} "
            f"times in N. Prefer the direct curve, log10 N = {number(direct.intercept)} "
            f"{'−' if direct.slope < 0 else '+'} {number(abs(direct.slope))} log10 ΔWT "
            f"(RMS {error}), or the energy curve."
        )
    return warnings
