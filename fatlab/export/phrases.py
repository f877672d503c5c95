"""A card's contents in words and rows, the same in the terminal, the window and the workbook."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from fatlab.laws.catalogue import all_models, model_named
from fatlab.laws.record import Fit, NotFitted, Parameter
from fatlab.reduce.specimen import Limit, Result
from fatlab.wording import UNKNOWN, count, number

Cell = str | float | None

_ORIGINS = {"fitted": "fitted", "measured": "measured", "held": "held", "manual": "set by hand"}
_POINTS = {"plasticity": "point", "life": "specimen", "limit": "limit"}


def heading(outcome: Fit | NotFitted) -> str:
    model = all_models().get(outcome.model)
    title = model.title if model else outcome.model
    if isinstance(outcome, Fit) and outcome.options.get("pool"):
        return f"{title}: {outcome.condition_label}"
    if outcome.condition and outcome.condition.is_stated:
        return f"{title}: {outcome.condition.label}"
    return title


def origin(parameter: Parameter) -> str:
    return "at a bound" if parameter.at_bound else _ORIGINS[parameter.origin]


def value(parameter: Parameter) -> str:
    if parameter.origin in ("held", "manual"):
        return f"{parameter.value:.10g}"
    return number(parameter.value, parameter.stderr)


def interval(parameter: Parameter) -> str:
    if parameter.ci95 is None:
        return UNKNOWN
    return " to ".join(number(end, parameter.stderr) for end in parameter.ci95)


def quality(fit: Fit) -> str:
    if (q := fit.quality) is None:
        return "Quality not stated"
    model = model_named(fit.model)
    unit = "in log10 N" if model.family == "life" else model.residual.unit
    loops = f" on {count(len(fit.points), 'loop')}" if model.family == "plasticity" else ""
    parts = [
        count(q.n, _POINTS[model.family]) + loops,
        q.rmse is not None and f"RMS error {number(round(q.rmse, 6), digits=3)} {unit}",
        q.r2 is not None and f"R²\u00a0{q.r2:.4f}",
        q.within_factor_two is not None
        and f"{100 * q.within_factor_two:.0f} % of lives within a factor of 2",
    ]
    return "; ".join(part for part in parts if part)


def valid_ranges(fit: Fit) -> list[tuple[str, float, float, str]]:
    """Title, least, greatest and unit, as shown to people."""
    return [
        (q.title, span[0] * q.scale, span[1] * q.scale, q.shown_unit)
        for q in model_named(fit.model).ranges
        if (span := fit.valid_range.get(q.name))
    ]


def valid_range(fit: Fit) -> list[str]:
    return [
        f"{title} from {shown(low)} to {shown(high)} {unit}"
        for title, low, high, unit in valid_ranges(fit)
    ]


def shown(cell: Cell) -> str:
    """A table's cell as text. Whole numbers, such as lives, keep all their digits."""
    if isinstance(cell, str):
        return cell
    whole = cell is not None and abs(cell) < 1e15 and float(cell).is_integer()
    return f"{cell:.0f}" if whole else number(cell)


def outcome(specimen: Result) -> str:
    if specimen.life is None:
        return "no life"
    word = "run-out" if specimen.runout else "failed"
    return word if specimen.life_confirmed else f"{word}, unconfirmed"


@dataclass(frozen=True)
class Field:
    """One column of a table of specimens or limits."""

    title: str
    get: Callable[[Any], Cell]
    scale: float = 1.0

    def of(self, subject: Result | Limit) -> Cell:
        cell = self.get(subject)
        return cell * self.scale if isinstance(cell, float) else cell


def rows(fields: Sequence[Field], subjects: Sequence[Result | Limit]) -> list[list[Cell]]:
    return [[field.of(subject) for field in fields] for subject in subjects]


_STATUS = Field("Status", lambda s: s.status)
_TEMPERATURE = Field("Temperature [°C]", lambda s: s.temperature)
_REMARKS = (
    Field("Fracture location", lambda s: s.fracture_location or ""),
    Field("Comment", lambda s: s.comment or ""),
)
SPECIMEN_FIELDS = (
    Field("Specimen", lambda s: s.name),
    _STATUS,
    _TEMPERATURE,
    Field("Life [cycles]", lambda s: s.life),
    Field("Outcome", outcome),
    Field("Δε [%]", lambda s: s.midlife.strain_range, 100),
    Field("Δεp [%]", lambda s: s.midlife.plastic_strain_range, 100),
    Field("σmax [MPa]", lambda s: s.midlife.stress_max),
    Field("σmin [MPa]", lambda s: s.midlife.stress_min),
    Field("ΔWp [MJ/m³]", lambda s: s.midlife.plastic_energy),
    Field("E [MPa]", lambda s: s.modulus),
    Field("Mid-life cycle", lambda s: s.midlife.cycle),
    Field("Δε − Δσ/E [%]", lambda s: s.midlife.plastic_strain_range_from_modulus, 100),
    Field("ΔWT [MJ/m³]", lambda s: s.midlife.total_energy),
    Field("ΔWT,c [MJ/m³]", lambda s: s.cumulated_energy),
    Field("Hold [s]", lambda s: s.hold),
    Field("Strain rate [1/s]", lambda s: s.strain_rate),
    Field("Recorded life [cycles]", lambda s: s.recorded_life),
    Field("Life rule", lambda s: s.life_rule),
    *_REMARKS,
)
MAIN_FIELDS = SPECIMEN_FIELDS[:11]
LIMIT_FIELDS = (
    Field("Fatigue limit", lambda s: s.name),
    _STATUS,
    _TEMPERATURE,
    Field("σa [MPa]", lambda s: s.sigma_a),
    Field("σm [MPa]", lambda s: s.sigma_m),
    Field("τa [MPa]", lambda s: s.tau_a),
    Field("τm [MPa]", lambda s: s.tau_m),
    Field("Phase [°]", lambda s: s.phase),
    *_REMARKS,
)
