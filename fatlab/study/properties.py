"""The static properties of the card: measured in tension tests, or typed."""

import statistics
from collections.abc import Sequence

from fatlab.card.material import PROPERTIES, Material, Property, PropertyName
from fatlab.errors import InputError
from fatlab.fit.conditions import by_condition
from fatlab.read.options import check_fact
from fatlab.study.fitting import Fitting

_MEASURED: tuple[PropertyName, ...] = ("proof_stress", "tensile_strength")


def check_properties(rows: Sequence[Property]) -> None:
    values = {(row.name, row.temperature): row.value for row in rows}
    for row in rows:
        spec = PROPERTIES[row.name]
        if row.temperature is not None:
            check_fact("temperature", row.temperature)
        if not spec.low <= row.value <= spec.high:
            raise InputError(
                f"{spec.title} cannot be {row.value:g}.",
                f"Give it from {spec.low:g} to {spec.high:g} {spec.unit}".rstrip() + ".",
            )
        if values[row.name, row.temperature] != row.value:
            raise InputError(f"{spec.title} is given twice for one temperature.", "Remove one.")
        if row.name == "proof_stress" and row.value > values.get(
            ("tensile_strength", row.temperature), row.value
        ):
            raise InputError("Rp0.2 is above Rm.", "Check that they are in the right columns.")


def material_of(fitting: Fitting) -> Material:
    """A typed value takes the place of a measured one at its temperature."""
    choices = fitting.choices
    rows = {(row.name, row.temperature): row for row in (*measured(fitting), *choices.properties)}
    order = sorted(rows, key=lambda key: ([*PROPERTIES].index(key[0]), key[1] or 0))
    general = rows.get(("poisson", None))
    return Material.model_validate(
        {
            "name": choices.material(fitting.campaign.material),
            "poisson": general and general.value,
            "properties": [rows[key] for key in order],
            **choices.facts,
        }
    )


def measured(fitting: Fitting) -> list[Property]:
    """The mean of the tension tests at each temperature that are not excluded."""
    pulled = [s for s in fitting.specimens if s.tensile_strength and s.name not in fitting.excluded]
    return [
        Property(
            name=name, value=statistics.fmean(values), temperature=at.temperature, origin="measured"
        )
        for at, tests in by_condition(pulled, ["temperature"], fitting.choices.tolerances).items()
        for name in _MEASURED
        if (values := [value for test in tests if (value := getattr(test, name))])
    ]
