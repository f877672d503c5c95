"""The flags for the models' options. They repeat the declarations, which are slow to import."""

from collections.abc import Callable
from typing import Any

from fatlab.cli.flags import optional, with_flags

# Type, the value's name in the help, and the help.
OPTIONS: dict[str, tuple[type, str | None, str]] = {
    "backstresses": (int, "N", "chaboche: 1 to 5 backstresses (default 2)."),
    "voce": (bool, None, "chaboche: add Voce hardening or softening. Implies --history."),
    "viscous": (bool, None, "chaboche: add Norton overstress."),
    "history": (bool, None, "Plasticity: fit whole recordings, not stabilised loops."),
    "one_gamma": (bool, None, "Plasticity: one gamma for all rows of the temperature table."),
    "plastic_strain": (str, "KIND", "Take it as loop-width or from-modulus in every law."),
    "least_plastic_strain": (float, "MM/MM", "Leave out smaller plastic strain amplitudes."),
    "regression": (str, "WAY", "Life curves: life-on-level (default) or level-on-life."),
    "design": (str, "RxxCyy", "Life laws: a design curve beside R90C90 and R95C95."),
    "mean_stress": (str, "RULE", "strain-life: none (default), morrow or swt."),
    "knee": (bool, None, "sn: add a knee at a fatigue limit."),
    "method": (str, "NAME", "staircase: dixon-mood (default), hueck or likelihood."),
    "life": (float, "CYCLES", "Criteria: fit at this life, not at the fatigue limit."),
}


def steers_models(command: Callable[..., None]) -> Callable[..., None]:
    """Give a command these flags; it gets those that were given as its argument `settings`."""
    return with_flags(command, optional(OPTIONS), "settings", _given)


def _given(values: dict[str, Any]) -> dict[str, Any]:
    return {name: v for name, v in values.items() if v is not None and v is not False}
