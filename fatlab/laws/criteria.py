"""Fatigue-limit criteria of the form: safe while shear + a · p < b. Stresses are in MPa."""

from collections.abc import Callable, Mapping

import numpy as np

from fatlab.laws import stress_path
from fatlab.laws.model import Model, Option, ParameterSpec, Plot, Quantity, Values
from fatlab.laws.quantities import HYDROSTATIC_STRESS, STRESS_RESIDUAL, USAGE
from fatlab.units import Array

SHEARS: dict[str, Callable[[Array], Array | float]] = {
    "dang-van": stress_path.mesoscopic_shear,
    "crossland": stress_path.half_chord,
    "papadopoulos": lambda path: stress_path.shakedown_centre(path)[1],
    "papadopoulos-integral": stress_path.rms_shear_amplitude,
}
"""Each criterion's shear, at each instant of a path or for the whole of it."""

LIFE = Option("life", "Life [cycles]; 0 is the limit", span=(0, 1e12), default=0)


def diagram(criterion: str, path: Array) -> tuple[Array, Array]:
    """p and the criterion's shear at each instant."""
    pressure = stress_path.hydrostatic(path)
    return pressure, np.broadcast_to(SHEARS[criterion](path), pressure.shape)


def usage(shear: Array, hydrostatic: Array, a: float, b: float) -> Array:
    """(shear + a p) / b at each instant; 1 is the limit."""
    return (shear + a * hydrostatic) / b


def critical(path: tuple[Array, Array], a: float) -> tuple[float, float]:
    """p and the shear where shear + a p is greatest; on the tensile side even if a is negative."""
    pressure, shear = path
    instant = np.argmax(usage(shear, pressure, max(a, 1e-6), 1))
    return float(pressure[instant]), float(shear[instant])


def allowed_shear(hydrostatic: Array, a: float, b: float) -> Array:
    """The line b − a p."""
    return b - a * hydrostatic


def danger(shear: Array, hydrostatic: Array, a: float, b: float) -> float:
    """d = max shear / (b − a p) over a cycle; infinite where the line allows no shear at all."""
    allowed = allowed_shear(hydrostatic, a, b)
    return float(np.max(shear / allowed)) if np.all(allowed > 0) else np.inf


def haigh(criterion: str, mean: Array, a: float, b: float) -> Array:
    """The uniaxial amplitude at the limit, for a mean stress."""
    pressure, shear = diagram(criterion, stress_path.sinusoid(1, 0, 0, 0, 0))
    return allowed_shear(mean / 3, a, b) / (shear.max() + a * pressure.max())


def _line(values: Values, spans: Mapping[str, tuple[float, float]]) -> tuple[Array, Array]:
    ends = np.array(spans[HYDROSTATIC_STRESS.name])
    return ends, allowed_shear(ends, values["a"], values["b"])


def criterion(
    name: str, title: str, shear_title: str, equation: str, typeset: str, rank: int = 1
) -> Model:
    shear = Quantity("shear_stress", shear_title, "MPa")
    return Model(
        name=name,
        title=title,
        family="limit",
        fitter="limit.criterion",
        from_limits=True,
        equation=equation,
        typeset=typeset,
        parameters=(
            ParameterSpec("a", "a", "Sensitivity to hydrostatic stress"),
            ParameterSpec("b", "b", "Fatigue limit in shear", "MPa", "positive"),
        ),
        needs=(
            "It needs two or more fatigue limits at different hydrostatic stresses, such as "
            "reversed torsion and reversed bending: a table with 'loading', 'amplitude [MPa]' and "
            "'mean [MPa]', and with 'cycles' and 'runout' too if its rows are single specimens."
        ),
        template="loading,amplitude [MPa],mean [MPa]",
        columns=(HYDROSTATIC_STRESS, shear, USAGE, STRESS_RESIDUAL),
        plots=(Plot(HYDROSTATIC_STRESS, shear, curve=_line),),
        residual=STRESS_RESIDUAL,
        splits=("material", "temperature", "heat", "orientation"),
        ranges=(HYDROSTATIC_STRESS,),
        options=(LIFE,),
        rank=rank,
    )
