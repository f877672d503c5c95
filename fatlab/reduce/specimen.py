"""What reduction gives: specimens and fatigue limits, which are the subjects of fits."""

from dataclasses import dataclass, field

import numpy as np
from pydantic import ConfigDict, Field

from fatlab.laws.record import Condition, Record, Source, Status
from fatlab.units import Array


class _Named(Record):
    name: str
    files: tuple[str, ...] = ()
    status: Status = "valid"
    fracture_location: str | None = None
    comment: str | None = None


class Subject(Condition, _Named):
    """Something that a fit can use or leave out, with the condition of its test."""

    sources: tuple[Source, ...] = ()
    warnings: tuple[str, ...] = ()


class Load(Record):
    """σ = σm + σa sin ωt with τ = τm + τa sin(ωt − phase), in MPa and degrees."""

    loading: str | None = None
    """Tension, bending or torsion, where the table says which."""
    sigma_a: float = 0.0
    sigma_m: float = 0.0
    tau_a: float = 0.0
    tau_m: float = 0.0
    phase: float = 0.0

    @property
    def title(self) -> str:
        parts = []
        for symbol, amplitude, mean in (
            ("σ", self.sigma_a, self.sigma_m),
            ("τ", self.tau_a, self.tau_m),
        ):
            if amplitude or mean:
                level = f"{mean:.4g} ± {amplitude:.4g}" if mean else f"±{amplitude:.4g}"
                parts.append(f"{self.loading or symbol} {level}")
        return ", ".join(parts + ([f"{self.phase:g}°"] if self.phase else []))


class Limit(Load, Subject):
    """A fatigue limit."""


class Midlife(Record):
    """The stabilised cycle, in MPa, mm/mm and MJ/m³."""

    cycle: int | None = None
    stress_max: float | None = None
    stress_min: float | None = None
    stress_amplitude: float | None = None
    """A shear stress, under torsion."""
    force_amplitude: float | None = None
    """N, where a table gives force and no cross-section."""
    max_hydrostatic_stress: float | None = None
    strain_range: float | None = None
    plastic_strain_range: float | None = None
    """The loop's width at mean stress."""
    plastic_strain_range_from_modulus: float | None = None
    """Δε − Δσ/E"""
    plastic_energy: float | None = None
    total_energy: float | None = None
    elastic: bool = False
    """The loop's area is lost in its noise."""


class Result(Subject):
    """One test, as a card states it."""

    life: int | float | None = None
    """Cycles to failure, or the cycles that a run-out survived."""
    runout: bool = False
    outcome_stated: bool = False
    """A table says failed or run-out, which a staircase can use even with no life."""
    load: Load | None = None
    """Where a table gives the kind of loading."""
    order: float | None = None
    """Its place in the series of tests: the table's own number, else its line."""
    level: str | None = None
    """The name of its nominal level, where a table gives one."""
    life_rule: str = ""
    life_confirmed: bool = True
    recorded_life: int | None = None
    """The life that the recording gives, where a sheet's life is used."""
    modulus: float | None = None
    """MPa"""
    modulus_given: bool = False
    """The modulus comes from the sheet or the user, not from the loops."""
    cumulated_energy: float | None = None
    """MJ/m³"""
    variable_amplitude: bool = False
    midlife: Midlife = Midlife()


@dataclass(frozen=True, eq=False)
class Loop:
    """One cycle, in mm/mm, MPa and s. One that is not closed is shown but not measured."""

    cycle: int
    strain: Array
    stress: Array
    time: Array | None = None
    closed: bool = True


@dataclass(frozen=True, eq=False)
class Trace:
    """A recording's rows from the untested specimen on, with no cycle missing."""

    strain: Array
    stress: Array
    time: Array | None = None


def _no_rows() -> Array:
    return np.empty(0)


@dataclass(frozen=True, eq=False)
class History:
    """A row a cycle, by rising cycle number. What was not recorded is NaN."""

    cycle: Array = field(default_factory=_no_rows)
    stress_max: Array = field(default_factory=_no_rows)
    stress_min: Array = field(default_factory=_no_rows)
    strain_max: Array = field(default_factory=_no_rows)
    strain_min: Array = field(default_factory=_no_rows)
    plastic_strain_range: Array = field(default_factory=_no_rows)
    plastic_energy: Array = field(default_factory=_no_rows)


class Specimen(Result):
    """One test, reduced: its result, a row a cycle, and a bounded choice of whole loops."""

    model_config = ConfigDict(arbitrary_types_allowed=True)

    history: History = Field(default=History(), exclude=True, repr=False)
    loops: tuple[Loop, ...] = Field(default=(), exclude=True, repr=False)
    trace: Trace | None = Field(default=None, exclude=True, repr=False)
    """None where only some loops were stored. Of a long test, its start."""

    @property
    def stabilised(self) -> Loop | None:
        closed = (loop for loop in self.loops if loop.closed)
        return next((loop for loop in closed if loop.cycle == self.midlife.cycle), None)

    @property
    def result(self) -> Result:
        return Result(**{name: getattr(self, name) for name in Result.model_fields})


class Skipped(Record):
    """A file, or a row of one, that is not used."""

    file: str
    reason: str
