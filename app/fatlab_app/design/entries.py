"""The rows of the design check's form, and the criteria and loads that each is for."""

from typing import Any

from fatlab.assess.request import APPLIES, CRITERIA, ESTIMATES, HIGH_CYCLE, LOW_CYCLE

STRESS, STRAIN, FILE, QUENCH = (
    "Sinusoidal stress",
    "Sinusoidal strain",
    "Path or field from files",
    "Quenched surface",
)
OF_PLASTICITY = {"shakedown": "Stabilised cycle", ESTIMATES: "Quick estimates"}
LOADS = {STRESS: CRITERIA, STRAIN: LOW_CYCLE, FILE: CRITERIA, QUENCH: APPLIES["quench"]}
# By setting: its title, its unit on the page, and the loads that have it. A pair shares a row.
WAVES = {
    ("sigma_m", "sigma_a"): ("σ mean, amplitude", "MPa", (STRESS,)),
    ("tau_m", "tau_a"): ("τ mean, amplitude", "MPa", (STRESS,)),
    ("eps_m", "eps_a"): ("ε mean, amplitude", "%", (STRAIN,)),
    ("gamma_m", "gamma_a"): ("γ mean, amplitude", "%", (STRAIN,)),
    ("phase",): ("Shear lags by", "°", (STRESS, STRAIN)),
    ("period",): ("Period", "s", (STRESS, STRAIN)),
    ("quench",): ("Temperature drop", "K", (QUENCH,)),
    ("low", "high"): ("Or between factors", "", (FILE,)),
}
SETTINGS = {
    ("sxx", "syy"): ("Residual σxx, σyy", "MPa", (STRESS, FILE)),
    ("layer",): ("Critical layer", "mm", (FILE,)),
    ("distance",): ("Critical distance", "mm", (FILE,)),
    ("limit_range",): ("Limit's range Δσ0", "MPa", (FILE,)),
    ("zeta",): ("Multiaxial factor ζ", "", tuple(LOADS)),
    ("poisson",): ("Poisson's ratio", "", tuple(LOADS)),
    ("expansion",): ("Expansion", "1/K", (FILE, QUENCH)),
}
CHOICES: dict[str, tuple[str, dict[str, Any]]] = {
    "control": (
        "The stress is",
        {
            "As the load says": None,
            "Real": "stress",
            "Elastic: its strain": "elastic",
            "Elastic: Neuber": "neuber",
            "Elastic: Glinka": "glinka",
        },
    ),
    "method": ("Method", {"Line": "line", "Point": "point"}),
    "units": (
        "Units",
        {
            "As in the file": {},
            "MPa and mm": {"stress": "MPa", "x": "mm"},
            "Pa and m": {"stress": "Pa", "x": "m"},
            "psi and in": {"stress": "psi", "x": "in"},
            "ksi and in": {"stress": "ksi", "x": "in"},
        },
    ),
}
TEXTS = {
    "array": ("Stress array", "by its name"),
    "order": ("Component order", "xx,yy,zz,xy,yz,xz"),
    "instants": ("Instants", "first:last"),
}
TICKS = {
    "on_card": "Use the card's critical layer",
    "structural": "Structural stress, for a weld",
    "total_strain": "The strain includes expansion",
    "engineering_shear": "Shear strains are γ = 2ε",
}
FOR = APPLIES | {"on_card": HIGH_CYCLE, "engineering_shear": LOW_CYCLE, "period": LOW_CYCLE}
