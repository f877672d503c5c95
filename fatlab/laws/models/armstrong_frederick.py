"""Von Mises plasticity with one Armstrong-Frederick backstress.

The equations are integrated in `fatlab.laws.plasticity`.
"""

from fatlab.laws.model import Model, ParameterSpec, Plot, Values
from fatlab.laws.quantities import (
    COMPUTED_STRESS,
    STRAIN,
    STRAIN_AMPLITUDE,
    STRESS,
    STRESS_AMPLITUDE,
    STRESS_RESIDUAL,
)
from fatlab.wording import number


def _spellings(values: Values) -> list[str]:
    if values["gamma"] == 0:
        return [f"Linear kinematic hardening: H = {number(values['C'])} MPa"]
    saturation, rate = number(values["C"] / values["gamma"]), number(values["gamma"])
    return [
        f"dX = c (2/3 a dεp − X dp): a = {saturation} MPa, c = {rate}",
        f"Y0 = {number(values['sigma_y'])} MPa, Cx = {rate}, Xsat = {saturation} MPa",
    ]


MODEL = Model(
    name="armstrong-frederick",
    title="Armstrong-Frederick plasticity",
    family="plasticity",
    fitter="plasticity",
    equation="sigma_eq(sigma - X) <= sigma_y; dX = (2/3) * C * deps_p - gamma * X * dp",
    typeset=(
        "σ<sub>eq</sub>(σ − <i>X</i>) ≤ σ<sub>y</sub><br>"
        "d<i>X</i> = ⅔ <i>C</i> dε<sub>p</sub> − γ <i>X</i> d<i>p</i>"
    ),
    parameters=(
        ParameterSpec("E", "E", "Young's modulus", "MPa", "positive"),
        ParameterSpec("sigma_y", "σy", "Cyclic yield stress", "MPa", "positive"),
        ParameterSpec("C", "C", "Initial hardening modulus", "MPa", "not negative"),
        ParameterSpec("gamma", "γ", "Rate of saturation", sign="not negative"),
    ),
    needs=(
        "It needs recordings of closed stress-strain loops that yield, best at several "
        "amplitudes: 'strain [%]' with 'stress [MPa]' or 'force [kN]'."
    ),
    template="time [s],cycle,strain [%],stress [MPa]",
    columns=(STRAIN, STRESS, COMPUTED_STRESS, STRESS_RESIDUAL),
    plots=(Plot(STRAIN, STRESS, computed=COMPUTED_STRESS),),
    residual=STRESS_RESIDUAL,
    splits=("material", "temperature", "hold", "hold_at", "strain_rate", "heat", "orientation"),
    ranges=(STRAIN_AMPLITUDE, STRESS_AMPLITUDE),
    spellings=_spellings,
)
