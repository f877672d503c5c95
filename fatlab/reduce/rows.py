"""Specimens and fatigue limits that are known only from a row of a table."""

from collections.abc import Mapping

import numpy as np

from fatlab.errors import InputError
from fatlab.laws import loop as measures
from fatlab.read.content import Fact
from fatlab.read.tables import COMBINED
from fatlab.reduce.description import described, stated_life
from fatlab.reduce.specimen import Limit, Midlife, Specimen


def specimen_of_row(
    name: str, facts: Mapping[str, Fact], sources: Mapping[str, str], warnings: list[str]
) -> Specimen:
    given = {key: value for key, value in facts.items() if isinstance(value, float)}
    midlife, derived = _midlife(given)
    life = stated_life(facts)
    return Specimen(
        **described(name, facts, sources, warnings + derived),
        life=life,
        runout=bool(facts.get("runout")),
        life_rule="given in the table" if life else "none: the table gives no life",
        modulus=given.get("modulus"),
        modulus_given="modulus" in given,
        cumulated_energy=given.get("cumulated_energy"),
        midlife=midlife,
    )


def _range(given: Mapping[str, float], of: str) -> float | None:
    amplitude = given.get(f"{of}_amplitude")
    return given.get(f"{of}_range", None if amplitude is None else 2 * amplitude)


def _midlife(given: Mapping[str, float]) -> tuple[Midlife, list[str]]:
    high, low, modulus = given.get("stress_max"), given.get("stress_min"), given.get("modulus")
    if (span := _range(given, "stress")) is not None and (high is None or low is None):
        mean = given.get("mean_stress", 0.0 if high is None else high - span / 2)
        if {"mean_stress", "stress_max"} & given.keys() or given.get("load_ratio", -1) == -1:
            high, low = mean + span / 2, mean - span / 2
    strain, plastic = _range(given, "strain"), _range(given, "plastic_strain")
    area, total = given.get("plastic_energy"), given.get("total_energy")
    from_modulus, warnings = None, []
    if high is not None and low is not None and modulus:
        if strain is not None:
            from_modulus = measures.plastic_part(strain, high - low, modulus)
        if total is None and area is not None:
            total = float(
                measures.total_energy(np.array(area), np.array(high), np.array(low), modulus)
            )
    if plastic is None and from_modulus is not None:
        plastic = from_modulus
        warnings.append("The table gives no plastic strain, so it is taken as Δε − Δσ/E.")
    midlife = Midlife(
        stress_max=high,
        stress_min=low,
        strain_range=strain,
        plastic_strain_range=plastic,
        plastic_strain_range_from_modulus=from_modulus,
        plastic_energy=area,
        total_energy=total,
    )
    return midlife, warnings


def limit_of_row(
    facts: Mapping[str, Fact], sources: Mapping[str, str], warnings: list[str]
) -> Limit:
    stresses = {key: float(facts.get(key, 0.0)) for key in COMBINED}
    if "loading" in facts:
        kind = "tau" if facts["loading"] == "torsion" else "sigma"
        amplitude = float(facts.get("amplitude", facts.get("stress_amplitude", 0.0)))
        stresses[f"{kind}_a"] = amplitude
        stresses[f"{kind}_m"] = _mean(facts, amplitude)
    amplitudes = stresses["sigma_a"], stresses["tau_a"]
    if min(amplitudes) < 0 or max(amplitudes) == 0:
        raise InputError(
            "The row has no loading with a positive amplitude.", "Fill both in, or delete the row."
        )
    name = str(facts.get("specimen") or _limit_name(str(facts.get("loading", "")), stresses))
    return Limit(**described(name, facts, sources, warnings), **stresses)


def _mean(facts: Mapping[str, Fact], amplitude: float) -> float:
    """σm, given or as σa (1 + R)/(1 − R), in MPa."""
    if "mean_stress" in facts:
        return float(facts["mean_stress"])
    if (ratio := float(facts.get("load_ratio", -1))) == 1:
        raise InputError("A load ratio of 1 is no cycle.", "Correct it, or give the mean stress.")
    return amplitude * (1 + ratio) / (1 - ratio)


def _limit_name(loading: str, stresses: Mapping[str, float]) -> str:
    parts = []
    for kind, symbol in (("sigma", "σ"), ("tau", "τ")):
        amplitude, mean = stresses[f"{kind}_a"], stresses[f"{kind}_m"]
        if amplitude or mean:
            level = f"{mean:.4g} ± {amplitude:.4g}" if mean else f"±{amplitude:.4g}"
            parts.append(f"{loading or symbol} {level}")
    return ", ".join(parts + ([f"{stresses['phase']:g}°"] if stresses["phase"] else []))
