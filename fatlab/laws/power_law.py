"""The power law that life curves share, and the declaration of a curve of that form."""

from collections.abc import Mapping

import numpy as np

from fatlab.laws.model import Model, Option, ParameterSpec, Plot, Quantity, Values
from fatlab.laws.quantities import LIFE, LIFE_RESIDUAL, PREDICTED_LIFE
from fatlab.units import Array

REGRESSION = Option("regression", "Regression", ("life-on-level", "level-on-life"))
LEAST_PLASTIC_STRAIN = Option(
    "least_plastic_strain", "Least εpa [mm/mm]", span=(0, 0.1), default=5e-4
)


def power(x: Array, c: float, beta: float) -> Array:
    """y = c · x^beta; `c` has the unit of y."""
    return c * x**beta


def log_inverse(log_y: Array, c: float, beta: float) -> Array:
    """log10 of the x at which y = c · x^beta, from log10 y."""
    return (log_y - np.log10(c)) / beta


def power_plot(x: Quantity, y: Quantity, c: str, beta: str) -> Plot:
    """The plot of y = c · x^beta, given the names of its two parameters."""

    def curve(values: Values, spans: Mapping[str, tuple[float, float]]) -> tuple[Array, Array]:
        ends = np.array(spans[x.name])
        return ends, power(ends, values[c], values[beta])

    return Plot(x, y, log=True, curve=curve)


def life_curve(
    name: str, title: str, level: Quantity, plain: str, typeset: str, header: str
) -> Model:
    """Declare level = c · N^beta, where `level` is a measure of the stabilised loop."""
    return Model(
        name=name,
        title=title,
        family="life",
        fitter="life_curve",
        equation=f"{plain} = c * N^beta",
        typeset=f"{typeset} = <i>c</i> · <i>N</i><sup> β</sup>",
        parameters=(
            ParameterSpec("c", "c", "Level at one cycle", level.unit, "positive"),
            ParameterSpec("beta", "β", "Exponent", sign="not zero"),
        ),
        needs=(
            "It needs failed specimens at two or more levels: loop recordings, or a table "
            f"with 'cycles to failure' and '{header}'."
        ),
        template=f"specimen,cycles to failure,runout,{header}",
        columns=(LIFE, level, PREDICTED_LIFE, LIFE_RESIDUAL),
        plots=(power_plot(LIFE, level, "c", "beta"),),
        residual=LIFE_RESIDUAL,
        ranges=(LIFE, level),
        options=(REGRESSION,),
    )
