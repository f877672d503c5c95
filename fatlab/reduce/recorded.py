"""A Specimen from the cycles of its recordings and the facts of its sheet."""

from collections.abc import Mapping, Sequence
from typing import Any, TypeVar

import numpy as np

from fatlab.errors import InputError
from fatlab.laws import loop as measures
from fatlab.read.bare_units import METAL_MODULI
from fatlab.read.content import Fact
from fatlab.reduce.description import described, stated_life
from fatlab.reduce.life import find_life
from fatlab.reduce.signals import Cycles, merged
from fatlab.reduce.specimen import History, Loop, Midlife, Specimen, Trace
from fatlab.wording import number

T = TypeVar("T")

_MOST_LOOPS = 1000
_MOST_MEASURED = 200
_FEWEST_POINTS = 20
_STIFFEST = 1.3e6


def specimen_of_cycles(
    name: str,
    parts: Sequence[Cycles],
    facts: Mapping[str, Fact],
    sources: Mapping[str, str],
    warnings: list[str],
) -> Specimen:
    """`parts` has the files of peaks first, as their peaks are the machine's own."""
    warnings = [*warnings, *(text for part in parts for text in part.warnings)]
    trace = next((part.trace for part in parts if part.trace), None)
    if trace and not any(part.history.cycle.size for part in parts):
        return _not_cyclic(name, trace, facts, sources, warnings)
    history = merged([part.history for part in parts if part.counted] or [parts[0].history])
    counted = any(part.counted for part in parts)
    stored = sorted((loop for part in parts for loop in part.loops), key=lambda loop: loop.cycle)
    loops = [loop for loop in stored if loop.closed]
    numbered = all(part.counted for part in parts)
    life = _life(history, facts, counted, warnings)
    end = life["life"] or history.cycle[-1]
    half = end / 2 if numbered or not loops else loops[-1].cycle / 2
    middle = min(loops, key=lambda loop: (abs(loop.cycle - half), -loop.cycle), default=None)
    modulus = _modulus(
        [loop for loop in loops if loop.cycle <= 1.6 * half] or loops, facts, warnings
    )
    midlife = _from_loop(middle, modulus) if middle else _from_peaks(history, half)
    variable = _varies(history, end)
    warnings += _midlife_warnings(middle, half, variable)
    if not numbered:
        warnings.append(
            "The clock jumps and the file has no cycle column, so its loops are numbered as "
            "stored and give no life or cumulated energy. Export the cycle number too."
        )
    cumulated = None
    if modulus and loops and numbered and life["life"]:
        cumulated = _cumulated(loops, history, modulus, life["life"])
    known = {**(_timing(loops, middle) if middle else {}), **facts}
    measured = next((part.temperature for part in parts if part.temperature is not None), None)
    if (
        measured is not None
        and abs(float(known.setdefault("temperature", measured)) - measured) > 10
    ):
        warnings.append(
            f"The sheet gives {known['temperature']:g} °C, the recording {measured:g} °C."
        )
    return Specimen(
        **described(name, known, sources, warnings),
        **life,
        modulus=modulus,
        modulus_given="modulus" in facts,
        cumulated_energy=cumulated,
        variable_amplitude=variable,
        midlife=midlife,
        history=history,
        trace=trace,
        loops=_kept(stored, middle),
    )


def _not_cyclic(
    name: str,
    trace: Trace,
    facts: Mapping[str, Fact],
    sources: Mapping[str, str],
    warnings: list[str],
) -> Specimen:
    """A tension test, or a history in which no loop closes."""
    if trace.strain.size < _FEWEST_POINTS or not np.ptp(trace.strain) or not np.ptp(trace.stress):
        raise InputError(
            "The recording holds no closed stress-strain loop.",
            "Give a cyclic test with at least one whole cycle of six or more points.",
        )
    warnings.append("The recording holds no closed loop, so it has no life or energy.")
    return Specimen(
        **described(name, facts, sources, warnings),
        life_rule="none: the test is not cyclic",
        modulus=float(facts["modulus"]) if "modulus" in facts else None,
        modulus_given="modulus" in facts,
        trace=trace,
    )


def _life(
    history: History, facts: Mapping[str, Fact], counted: bool, warnings: list[str]
) -> dict[str, Any]:
    found, stated, runout = find_life(history), stated_life(facts), facts.get("runout")
    last = int(history.cycle[-1])
    if stated:
        recorded = found.cycles if counted and not found.runout else None
        if recorded and found.confirmed and runout:
            warnings.append(
                f"The sheet says run-out, but the recording shows failure at {recorded}."
            )
        elif recorded and abs(recorded / stated - 1) > 0.05:
            warnings.append(
                f"The sheet's life, {stated}, is used. "
                f"The recording gives {recorded}: {found.rule}."
            )
        elif counted and last > 1.25 * stated:
            warnings.append(f"The sheet's life, {stated}, is used. The recording runs to {last}.")
        rule = "given in the specimen sheet"
        return {
            "life": stated,
            "runout": bool(runout),
            "life_rule": rule,
            "recorded_life": recorded,
        }
    if not counted:
        return {"life": None, "life_rule": "none: the recording does not count its cycles"}
    if runout or (runout is False and found.runout):
        rule = f"last cycle; the specimen sheet says {'run-out' if runout else 'failed'}"
        return {"life": last, "runout": bool(runout), "life_rule": rule}
    if facts.get("life_left_blank") and runout is None and not found.confirmed:
        warnings.append(
            "It has no life: the sheet leaves it blank and the recording shows no certain failure. "
            "Give 'cycles to failure' or 'runout' in the sheet to use it in life curves."
        )
        return {"life": None, "life_rule": "none: left blank in the specimen sheet"}
    warnings.extend(found.warnings)
    return {
        "life": found.cycles,
        "runout": found.runout,
        "life_rule": found.rule,
        "life_confirmed": found.confirmed,
    }


def _spread(items: Sequence[T], most: int) -> list[T]:
    return list(items[:: -(-len(items) // most) or 1])


def _modulus(loops: Sequence[Loop], facts: Mapping[str, Fact], warnings: list[str]) -> float | None:
    slopes = [
        slope
        for loop in _spread(loops, _MOST_MEASURED)
        for slope in measures.unloading_moduli(loop.strain, loop.stress)
    ]
    measured = float(np.median(slopes)) if slopes else None
    remedy = "Check the units of strain and stress (--unit), and the specimen's size."
    if measured and measured > _STIFFEST:
        raise InputError(
            f"It unloads at {number(measured / 1e3)} GPa, stiffer than diamond.", remedy
        )
    if measured and not METAL_MODULI[0] <= measured <= METAL_MODULI[1]:
        warnings.append(
            f"It unloads at {number(measured / 1e3, digits=3)} GPa, unlike any metal. {remedy}"
        )
    if "modulus" not in facts:
        if loops and measured is None:
            warnings.append(
                "The loops have too few points to measure the modulus. Give --modulus MPA."
            )
        return measured
    given = float(facts["modulus"])
    if measured and abs(given / measured - 1) > 0.1:
        warnings.append(
            f"The given modulus of {given:g} MPa is used; the loops give {number(measured)}."
        )
    return given


def _from_loop(loop: Loop, modulus: float | None) -> Midlife:
    high, low = loop.stress.max(), loop.stress.min()
    span, area = float(np.ptp(loop.strain)), measures.plastic_energy(loop.strain, loop.stress)
    return Midlife(
        cycle=loop.cycle,
        stress_max=high,
        stress_min=low,
        stress_amplitude=(high - low) / 2,
        max_hydrostatic_stress=high / 3,
        strain_range=span,
        plastic_strain_range=measures.plastic_strain_range(loop.strain, loop.stress),
        plastic_strain_range_from_modulus=modulus
        and measures.plastic_part(span, high - low, modulus),
        plastic_energy=area,
        total_energy=modulus and float(measures.total_energy(np.array(area), high, low, modulus)),
        elastic=measures.is_elastic(loop.strain, loop.stress),
    )


def _from_peaks(history: History, half: float) -> Midlife:
    row = int(np.argmin(np.abs(history.cycle - half)))
    span = history.strain_max[row] - history.strain_min[row]
    return Midlife(
        cycle=int(history.cycle[row]),
        stress_max=history.stress_max[row],
        stress_min=history.stress_min[row],
        stress_amplitude=(history.stress_max[row] - history.stress_min[row]) / 2,
        max_hydrostatic_stress=history.stress_max[row] / 3,
        strain_range=span if np.isfinite(span) else None,
    )


def _midlife_warnings(middle: Loop | None, half: float, variable: bool) -> list[str]:
    if middle is None:
        return ["Only peaks were recorded, so it has no loop, modulus or energy."]
    warnings = []
    if abs(middle.cycle - half) > max(0.5 * half, 1):
        warnings.append(
            f"The stored loop nearest half life is cycle {middle.cycle}, far from {half:.0f}. "
            "It may not be stabilised."
        )
    if middle.strain.size < _FEWEST_POINTS:
        warnings.append(f"The loop has only {middle.strain.size} points, so its area is too small.")
    if variable:
        warnings.append("The amplitude changes during the test, so no one loop stands for it.")
    return warnings


def _varies(history: History, end: float) -> bool:
    """Whether the ranges of both strain and stress change, so that neither was held."""
    strain = history.strain_max - history.strain_min
    rows = np.isfinite(strain) & (history.cycle >= 0.1 * end) & (history.cycle <= 0.9 * end)
    if rows.sum() < 2:
        return False
    spans = (strain[rows], (history.stress_max - history.stress_min)[rows])
    spread = [np.ptp(np.percentile(span, [5, 95])) / np.median(span) for span in spans]
    return bool(spread[0] > 0.25 and spread[1] > 0.05)


def _cumulated(loops: Sequence[Loop], history: History, modulus: float, life: float) -> float:
    rows = np.searchsorted(history.cycle, [loop.cycle for loop in loops])
    peaks = np.array([(loop.stress.max(), loop.stress.min()) for loop in loops])
    energy = measures.total_energy(history.plastic_energy[rows], peaks[:, 0], peaks[:, 1], modulus)
    return measures.cumulated_energy(history.cycle[rows], energy, life)


def _timing(loops: Sequence[Loop], middle: Loop) -> dict[str, Fact]:
    """The hold and the mean strain rate between holds, from the loops round mid-life."""
    rows = []
    for loop in sorted(loops, key=lambda loop: abs(loop.cycle - middle.cycle))[:5]:
        if loop.time is not None and np.all(np.diff(loop.time) >= 0) and np.ptp(loop.time) > 0:
            holds = [measures.hold_time(loop.time, sign * loop.strain) for sign in (1, -1)]
            moving = max(np.ptp(loop.time) - sum(holds), 1e-3 * np.ptp(loop.time))
            rows.append([*holds, 2 * np.ptp(loop.strain) / moving])
    if not rows:
        return {}
    tension, compression, rate = (float(f"{value:.3g}") for value in np.median(rows, axis=0))
    facts: dict[str, Fact] = {"hold": max(tension, compression), "strain_rate": rate}
    if tension or compression:
        facts["hold_at"] = (
            "both" if tension and compression else "tension" if tension else "compression"
        )
    return facts


def _kept(loops: Sequence[Loop], middle: Loop | None) -> tuple[Loop, ...]:
    """All the loops of an ordinary file; of a long one, its ends, mid-life and an even spread."""
    if len(loops) <= _MOST_LOOPS or middle is None:
        return tuple(loops)
    chosen = {*loops[:50], *_spread(loops, _MOST_LOOPS - 101), middle, *loops[-50:]}
    return tuple(
        Loop(loop.cycle, loop.strain.copy(), loop.stress.copy(), closed=loop.closed)
        for loop in sorted(chosen, key=lambda loop: loop.cycle)
    )
