"""One recording as a row a cycle and whole loops."""

import dataclasses
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from fatlab.errors import InputError
from fatlab.laws import loop as measures
from fatlab.read.content import Chunk, Fact, Recording
from fatlab.reduce import cycles
from fatlab.reduce.description import section
from fatlab.reduce.specimen import History, Loop, Trace
from fatlab.units import Array
from fatlab.wording import count, number

_WIDEST_TEMPERATURE_SWING = 50.0
_WIDEST_STRAIN_RANGE = 0.5
_STRONGEST = 1e4
_LONGEST_TRACE = 200_000
_FROM_FORCE = {"force": "stress", "force_max": "stress_max", "force_min": "stress_min"}
_COLUMNS = [column.name for column in dataclasses.fields(History)]


@dataclass(frozen=True)
class Cycles:
    history: History
    loops: tuple[Loop, ...] = ()
    trace: Trace | None = None
    temperature: float | None = None
    counted: bool = True
    """The cycle numbers are those of the test, not just those of the stored loops."""
    warnings: tuple[str, ...] = ()


def cycles_of(recording: Recording, data: Chunk, facts: Mapping[str, Fact]) -> Cycles:
    values = _as_stress_and_strain(recording, data.values, facts)
    temperature, warnings = _temperature(values)
    cut = _from_peaks(values) if recording.holds == "peaks" else _from_loops(values)
    if (peak := np.nanmax(np.abs(values.get("stress", values.get("stress_max", 0))))) > _STRONGEST:
        raise InputError(
            f"The stress reaches {number(peak)} MPa, which no material bears.",
            "Check its unit (--unit stress=UNIT) and the cross-section.",
        )
    warnings = [*recording.warnings, *data.warnings, *warnings, *cut.warnings]
    return dataclasses.replace(cut, temperature=temperature, warnings=tuple(warnings))


def merged(histories: Sequence[History]) -> History:
    """One row a cycle; of several values for one cycle, the first that is known."""
    cycle = np.unique(np.concatenate([history.cycle for history in histories]))
    columns = {name: np.full(cycle.size, np.nan) for name in _COLUMNS}
    for history in reversed(histories):
        at = np.searchsorted(cycle, history.cycle)[::-1]
        for name, column in columns.items():
            values = getattr(history, name)[::-1]
            column[at[np.isfinite(values)]] = values[np.isfinite(values)]
    return History(**columns)


def _as_stress_and_strain(
    recording: Recording, raw: Mapping[str, Array], facts: Mapping[str, Fact]
) -> dict[str, Array]:
    values = dict(raw)
    for force in _FROM_FORCE.keys() & values.keys():
        if (area := section(facts)) is None:
            raise InputError(
                "The file gives force, and the specimen's cross-section is not known.",
                "Give --diameter MM or --area MM2, or add a specimen sheet with 'diameter [mm]'.",
                column=recording.columns[force].header,
            )
        values[_FROM_FORCE[force]] = values.pop(force) / area
    if "travel" in values:
        if "gauge_length" not in facts:
            raise InputError(
                "The file gives extensometer travel, and the gauge length is not known.",
                "Give --gauge-length MM, or add a specimen sheet with 'gauge length [mm]'.",
                column=recording.columns["travel"].header,
            )
        values["strain"] = values.pop("travel") / float(facts["gauge_length"])
    return values


def _temperature(values: dict[str, Array]) -> tuple[float | None, list[str]]:
    readings = values.pop("temperature", np.empty(0))
    if not (readings := readings[np.isfinite(readings)]).size:
        return None, []
    low, middle, high = np.percentile(readings, [10, 50, 90])
    if high - low > _WIDEST_TEMPERATURE_SWING:
        raise InputError(
            f"The temperature runs from {low:.0f} to {high:.0f} °C, so the strain holds thermal "
            "expansion, and fatlab reduces isothermal tests only.",
            "If the channel is not the specimen's temperature, export the test without it.",
        )
    drift = [f"The temperature varies from {low:.0f} to {high:.0f} °C."] if high - low > 10 else []
    return round(float(middle), 1), drift


def _in_order(
    values: Mapping[str, Array], needed: Sequence[str]
) -> tuple[dict[str, Array], list[str]]:
    """The rows that have all that is needed, oldest first, with a counter that never restarts."""
    known = np.all([np.isfinite(values[name]) for name in needed], axis=0)
    if not known.any():
        raise InputError(f"No row has both {' and '.join(needed[:2])}.", "Check the export.")
    # Machines leave a row of peaks unfinished wherever a test starts or stops.
    blanks = int((~known).sum()) if "stress" in needed or (~known).sum() > 4 else 0
    warnings = (
        [f"The recording has {count(blanks, 'row')} with a blank, not used."] if blanks else []
    )
    rows = {name: column[known] for name, column in values.items()}
    steps = np.diff(rows.get("time", rows.get("cycle", np.zeros(1))))
    if np.any(steps < 0) and not np.any(steps > 0):
        rows = {name: column[::-1].copy() for name, column in rows.items()}
    if "cycle" in rows:
        rows["cycle"], restarts = cycles.continued(np.floor(rows["cycle"]))
        if restarts:
            warnings.append(
                f"The cycle counter starts again {count(restarts, 'time')}. "
                "The cycles after a restart are added to those before it."
            )
    return rows, warnings


def _from_peaks(values: Mapping[str, Array]) -> Cycles:
    rows, warnings = _in_order(values, ("stress_max", "stress_min", "cycle"))
    if np.median(rows["stress_max"] - rows["stress_min"]) <= 0:
        raise InputError(
            "The maximum stress is not above the minimum.",
            "Check that the columns are not swapped and that compression is negative.",
        )
    blank = np.full(rows["cycle"].size, np.nan)
    history = History(**{name: rows.get(name, blank) for name in _COLUMNS})
    return Cycles(merged([history]), warnings=tuple(warnings))


def _from_loops(values: Mapping[str, Array]) -> Cycles:
    values = {
        name: column
        for name, column in values.items()
        if name != "cycle" or np.isfinite(column).any()
    }
    if "cycle" in values:  # some exports write the number on a cycle's first row only
        known = np.isfinite(values["cycle"])
        values["cycle"] = values["cycle"][np.maximum.accumulate(np.arange(known.size) * known)]
    rows, warnings = _in_order(values, [n for n in ("strain", "stress", "cycle") if n in values])
    strain, stress, time = rows["strain"], rows["stress"], rows.get("time")
    if time is not None and not np.isfinite(time).all():
        time = None
    pieces, counted = _cut(rows, time, warnings)
    head = slice(_LONGEST_TRACE)
    trace = Trace(
        strain[head].copy(), stress[head].copy(), None if time is None else time[head].copy()
    )
    if not pieces:
        return Cycles(History(), trace=trace, warnings=tuple(warnings))
    numbers = np.unique(rows.get("cycle", [1]))
    unbroken = counted and numbers[0] <= 1 and np.all(np.diff(numbers) == 1)
    loops = {
        piece.cycle: Loop(
            piece.cycle,
            strain[piece.rows],
            stress[piece.rows],
            None if time is None else time[piece.rows],
            piece.closed,
        )
        for piece in sorted(pieces, key=lambda piece: (piece.closed, -piece.start))
    }
    table = np.array([_row(piece, strain[piece.rows], stress[piece.rows]) for piece in pieces])
    history = merged([History(*table.T)])
    _check_sense(history, [loop for loop in loops.values() if loop.closed])
    ordered = tuple(loops[cycle] for cycle in sorted(loops))
    return Cycles(
        history, ordered, trace if unbroken else None, counted=counted, warnings=tuple(warnings)
    )


def _cut(
    rows: Mapping[str, Array], time: Array | None, warnings: list[str]
) -> tuple[list[cycles.Piece], bool]:
    strain, stress, counter = rows["strain"], rows["stress"], rows.get("cycle")
    counted = True
    if counter is not None and np.ptp(counter) > 0:
        pieces = cycles.by_counter(counter, strain, stress)
    else:
        pieces = cycles.by_reversals(strain, stress)
        if counter is not None and len(pieces) <= 2:
            pieces = cycles.by_counter(counter, strain, stress)
        elif counter is not None:
            warnings.append(
                "The cycle column never changes, so cycles are counted from the strain."
            )
        counted = time is None or not cycles.has_gaps(pieces, time)
    return pieces, counted


def _row(piece: cycles.Piece, strain: Array, stress: Array) -> list[float]:
    peaks = [piece.cycle, stress.max(), stress.min(), strain.max(), strain.min()]
    if not piece.closed:
        return [*peaks, np.nan, np.nan]
    return [
        *peaks,
        measures.plastic_strain_range(strain, stress),
        measures.plastic_energy(strain, stress),
    ]


def _check_sense(history: History, loops: Sequence[Loop]) -> None:
    span = float(np.nanmedian(history.strain_max - history.strain_min))
    if span >= _WIDEST_STRAIN_RANGE:
        raise InputError(
            f"The strain range is {number(100 * span, digits=3)} %, beyond any fatigue test.",
            "Correct the unit in the header, or give --unit strain=%.",
        )
    middle = loops[len(loops) // 2]
    if np.cov(middle.strain, middle.stress)[0, 1] < 0:
        raise InputError(
            "The stress falls as the strain rises, so one of them has the wrong sign.",
            "Export both with tension positive.",
        )
    box = np.ptp(middle.strain) * np.ptp(middle.stress)
    if measures.plastic_energy(middle.strain, middle.stress) < -0.05 * box:
        raise InputError(
            "The loops run backwards: they give energy out.",
            "Check that the rows are oldest first and that strain and stress are not swapped.",
        )
