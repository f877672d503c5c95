"""Life curves of the form level = c · N^beta."""

from collections.abc import Sequence

import numpy as np

from fatlab.fit import lives
from fatlab.fit.line import Line, fit_line, raised, unless_held
from fatlab.fit.parts import Held, covariance_of, fitted_parameter, rows_of, spans
from fatlab.laws.model import Model
from fatlab.laws.power_law import log_inverse
from fatlab.laws.quantities import LIFE, LIFE_RESIDUAL
from fatlab.laws.record import Fit, Parameter
from fatlab.reduce.specimen import Specimen
from fatlab.units import Array, Mask
from fatlab.wording import count, listing, number

Regression = tuple[Line, dict[str, Parameter], tuple[str, str]]
"""The line, c and beta, and the names of the line's intercept and slope."""

_METHOD = (
    "log10 N = A + B log10(level) by {how}, then inverted: beta = 1/B and log10 c = −A/B. "
    "Intervals are Student's for B and Fieller's for c, from the scatter between specimens."
)
_DIRECT_METHOD = (
    "log10(level) = log10 c + beta log10 N by least squares over the failed specimens, with "
    "Student's intervals."
)


def unusable(model: Model, specimen: Specimen) -> str | None:
    if specimen.life is not None and specimen.midlife.elastic:
        return "Its loop is elastic."
    if specimen.runout and _is_direct(model):
        return "It is a run-out, which a regression of level on life cannot use."
    return lives.lacks(specimen, [model.plots[0].y])


def known(model: Model, specimen: Specimen) -> dict[str, float | None]:
    return {quantity.name: lives.value_of(specimen, quantity) for quantity in model.ranges}


def identify(model: Model, specimens: Sequence[Specimen], held: Held) -> Fit:
    columns = lives.columns_of(specimens, model.ranges)
    life, level = columns[LIFE.name], columns[model.plots[0].y.name]
    runout = np.array([specimen.runout for specimen in specimens])
    failed = [specimen for specimen in specimens if not specimen.runout]
    lives.check_levels(model, failed, level[~runout], needed=1 if held else 2)
    regress = _level_on_life if _is_direct(model) else _life_on_level
    line, estimates, names = regress(model, np.log10(level), np.log10(life), runout, held)
    parameters = unless_held(estimates, held)
    c, beta = parameters["c"].value, parameters["beta"].value
    judged, quality = lives.judged(life, log_inverse(np.log10(level), c, beta), ~runout)
    censored = runout.any() and line.degrees_of_freedom > 0
    how = "maximum likelihood, with run-outs censored" if censored else "least squares"
    return Fit(
        model=model.name,
        parameters=parameters,
        quality=quality,
        valid_range=spans(model, {name: column[~runout] for name, column in columns.items()}),
        method=_DIRECT_METHOD if _is_direct(model) else _METHOD.format(how=how),
        covariance=covariance_of(names, line.covariance_at_zero),
        scatter=line.scatter and line.scatter / (abs(beta) if _is_direct(model) else 1),
        degrees_of_freedom=line.degrees_of_freedom,
        warnings=(
            *_doubts(parameters["beta"], line),
            *lives.cautions(specimens, line.degrees_of_freedom),
            *lives.far_off(specimens, judged[LIFE_RESIDUAL.name]),
            *_runouts([s.name for s in specimens if s.runout], bool(censored)),
        ),
        points=rows_of(specimens, columns | judged),
    )


def _is_direct(model: Model) -> bool:
    return model.settings["regression"] == "level-on-life"


def _life_on_level(model: Model, level: Array, life: Array, runout: Mask, held: Held) -> Regression:
    slope = 1 / held["beta"] if "beta" in held else None
    through = (float(np.log10(held["c"])), 0.0) if "c" in held else None
    line = fit_line(level, life, runout, slope=slope, through=through)
    if abs(line.intercept) >= lives.LARGEST_EXPONENT * abs(line.slope):
        raise lives.no_trend(model)
    return line, {"c": raised(line.root()), "beta": _inverse_slope(line)}, ("A", "B")


def _level_on_life(model: Model, level: Array, life: Array, runout: Mask, held: Held) -> Regression:
    through = (0.0, float(np.log10(held["c"]))) if "c" in held else None
    line = fit_line(life, level, slope=held.get("beta"), through=through)
    if abs(line.slope) < 1e-6 or abs(line.intercept) >= lives.LARGEST_EXPONENT:
        raise lives.no_trend(model)
    return (
        line,
        {"c": raised(line.estimate(1, 0)), "beta": line.estimate(0, 1)},
        ("log10 c", "beta"),
    )


def _inverse_slope(line: Line) -> Parameter:
    slope = line.estimate(0, 1)
    ends = slope.ci95 if slope.ci95 and slope.ci95[0] * slope.ci95[1] > 0 else None
    stderr = slope.stderr and slope.stderr / slope.value**2
    return fitted_parameter(1 / slope.value, stderr, ends and [1 / end for end in ends])


def _doubts(beta: Parameter, line: Line) -> list[str]:
    warnings = []
    if beta.value > 0:
        warnings.append(
            f"beta is positive ({number(beta.value)}): life rises with the level, which is "
            "unphysical. Do not use this curve; check the lives and the levels."
        )
    if not beta.fixed and beta.ci95 is None and line.degrees_of_freedom > 0:
        warnings.append(
            "The scatter hides the slope, so the intervals have no ends. Do not use this curve; "
            "test more specimens over a wider range."
        )
    return warnings


def _runouts(names: list[str], censored: bool) -> list[str]:
    if not names:
        return []
    use = (
        "as a lower bound on life"
        if censored
        else "for display only, as there are too few failures"
    )
    return [f"{count(len(names), 'run-out')} used {use}: {listing(names, most=6)}."]
