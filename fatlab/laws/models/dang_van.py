"""Dang Van's criterion: safe while τ(t) + a · p(t) < b at every instant."""

from collections.abc import Mapping

import numpy as np

from fatlab.laws.model import Model, ParameterSpec, Plot, Values
from fatlab.laws.quantities import HYDROSTATIC_STRESS, SHEAR_STRESS, STRESS_RESIDUAL, USAGE
from fatlab.units import Array


def usage(shear: Array, hydrostatic: Array, a: float, b: float) -> Array:
    """(τ + a p) / b at each instant; 1 is the limit. Stresses and `b` are in MPa."""
    return (shear + a * hydrostatic) / b


def allowed_shear(hydrostatic: Array, a: float, b: float) -> Array:
    """The line τ = b − a p, in MPa."""
    return b - a * hydrostatic


def danger(shear: Array, hydrostatic: Array, a: float, b: float) -> float:
    """d = max τ / (b − a p) over a cycle; infinite where the line allows no shear at all."""
    allowed = allowed_shear(hydrostatic, a, b)
    return float(np.max(shear / allowed)) if np.all(allowed > 0) else np.inf


def _line(values: Values, spans: Mapping[str, tuple[float, float]]) -> tuple[Array, Array]:
    ends = np.array(spans[HYDROSTATIC_STRESS.name])
    return ends, allowed_shear(ends, values["a"], values["b"])


MODEL = Model(
    name="dang-van",
    title="Dang Van criterion",
    family="limit",
    fitter="dang_van",
    equation="max over t of (tau(t) + a * p(t)) < b",
    typeset="max<sub>t</sub> [τ(<i>t</i>) + <i>a</i> · <i>p</i>(<i>t</i>)] &lt; <i>b</i>",
    parameters=(
        ParameterSpec("a", "a", "Sensitivity to hydrostatic stress"),
        ParameterSpec("b", "b", "Fatigue limit in shear", "MPa", "positive"),
    ),
    needs=(
        "It needs two or more fatigue limits at different hydrostatic stresses, such as reversed "
        "torsion and reversed bending: a table with 'loading', 'amplitude [MPa]' and 'mean [MPa]'."
    ),
    template="loading,amplitude [MPa],mean [MPa]",
    columns=(HYDROSTATIC_STRESS, SHEAR_STRESS, USAGE, STRESS_RESIDUAL),
    plots=(Plot(HYDROSTATIC_STRESS, SHEAR_STRESS, curve=_line),),
    residual=STRESS_RESIDUAL,
    splits=("material", "temperature", "heat", "orientation"),
    ranges=(HYDROSTATIC_STRESS,),
)
