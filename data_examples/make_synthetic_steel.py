"""Write the synthetic campaign: python data_examples/make_synthetic_steel.py [FOLDER]

No such steel exists. The loops follow the closed form of a stabilised Armstrong-Frederick loop,
and the lives an energy curve, so the right answers are the constants below. Nothing here uses
fatlab, so the example also tests it.
"""

import sys
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

E, SIGMA_Y, C, GAMMA = 198_000.0, 260.0, 62_000.0, 340.0  # MPa, MPa, MPa, no unit
ENERGY_C, ENERGY_BETA, LIFE_SCATTER = 520.0, -0.64, 0.06  # MJ/m³, no unit, log10
STRAIN_RATE, DIAMETER, TEMPERATURE = 0.004, 8.0, 20.0  # 1/s, mm, °C
STRESS_NOISE, STRAIN_NOISE, STRENGTH_SCATTER = 1.5, 4e-6, 0.012  # MPa, mm/mm, share
AMPLITUDES = (0.0019, 0.0025, 0.0025, 0.0035, 0.0035, 0.005, 0.005, 0.007, 0.007, 0.01)
RUN_OUT = 50_000
POINTS = 160
SUSPECT = "S06"
LIMITS = (("torsion", 212, 0), ("bending", 338, 0), ("tension", 331, 0), ("tension", 274, 250))


def branch(amplitude: float, strength: float) -> tuple[Array, Array]:
    """Strain and stress from the compressive tip to the tensile one."""
    yield_stress, saturation = strength * SIGMA_Y, strength * C / GAMMA
    trial = np.linspace(0, amplitude, 4000)
    reached = trial + (yield_stress + saturation * np.tanh(GAMMA * trial)) / E
    tip = float(np.interp(amplitude, reached, trial))
    start = -saturation * np.tanh(GAMMA * tip)
    plastic = np.linspace(-tip, tip, 2000)
    flow = yield_stress + saturation + (start - saturation) * np.exp(-GAMMA * (plastic + tip))
    stress = np.concatenate([[start - yield_stress], flow])
    return np.concatenate([[-tip], plastic]) + stress / E, stress


def loop(amplitude: float, strength: float, cracked: float) -> tuple[Array, Array]:
    """One cycle of a triangular wave from zero strain. A crack opens in tension only."""
    phase = np.arange(POINTS) / POINTS
    strain = amplitude * np.interp(phase, [0, 0.25, 0.75, 1], [0, 1, -1, 0])
    sign = np.where((phase > 0.25) & (phase <= 0.75), -1, 1)
    stress = sign * np.interp(sign * strain, *branch(amplitude, strength))
    return strain, np.where(stress > 0, stress * (1 - cracked), stress)


def hardening(cycle: Array) -> Array:
    return 1 - 0.14 * np.exp(-(cycle - 1) / 12)


def crack(cycle: Array, life: float) -> Array:
    """The share of the tensile load that is lost: 20 % at `life`."""
    return 0.2 * np.clip((cycle / life - 0.9) / 0.1, 0, None) ** 3


def write_test(folder: Path, name: str, amplitude: float, random: np.random.Generator) -> str:
    """Write one specimen's two files, and return its cells for life and run-out."""
    strength = 1 + STRENGTH_SCATTER * random.standard_normal()
    strain, stress = loop(amplitude, strength, 0)
    energy = np.sum((stress + np.roll(stress, -1)) / 2 * (np.roll(strain, -1) - strain))
    median = (energy / ENERGY_C) ** (1 / ENERGY_BETA)
    life = round(median * 10 ** (LIFE_SCATTER * random.standard_normal()))
    last = min(round(1.025 * life), RUN_OUT)
    to_kn = np.pi / 4 * DIAMETER**2 / 1000

    every = np.arange(1, last + 1)
    logged = every[(every <= 100) | (every % max(last // 400, 1) == 0) | (every > last - 60)] * 1.0
    levels = np.linspace(0.8, 1, 9)
    tips = [branch(amplitude, strength * level)[1][-1] for level in levels]
    tip = np.interp(hardening(logged), levels, tips)
    high, low = (
        to_kn * (peak + STRESS_NOISE * random.standard_normal(logged.size))
        for peak in (tip * (1 - crack(logged, life)), -tip)
    )
    header = "cycle,max force [kN],min force [kN]"
    save(folder / f"{name}_peaks.csv", header, "%d,%.3f,%.3f", np.column_stack([logged, high, low]))

    sparse = [n * 10**k for k in range(6) for n in (1, 2, 5) if n * 10**k < last]
    blocks = []
    for cycle in sorted({*sparse, min(life, last) // 2, last}):
        at = np.array(cycle)
        strain, stress = loop(amplitude, strength * float(hardening(at)), float(crack(at, life)))
        time = (cycle - 1 + np.arange(POINTS) / POINTS) * 4 * amplitude / STRAIN_RATE
        strain = 100 * (strain + STRAIN_NOISE * random.standard_normal(POINTS))
        force = to_kn * (stress + STRESS_NOISE * random.standard_normal(POINTS))
        blocks.append(np.column_stack([time, np.full(POINTS, cycle), strain, force]))
    header = "time [s],cycle,strain [%],force [kN]"
    save(folder / f"{name}_loops.csv", header, "%.3f,%d,%.4f,%.3f", np.vstack(blocks))
    return f"{RUN_OUT},yes" if life > RUN_OUT else f"{life},no"


def save(path: Path, header: str, row: str, values: Array) -> None:
    write(path, [header, *(row % tuple(numbers) for numbers in values)])


def write(path: Path, lines: list[str]) -> None:
    label = "Synthetic data: no such test was run"
    path.write_text("\n".join([label, *lines, ""]), encoding="utf-8", newline="\n")


def main(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    random = np.random.default_rng(1)
    sheet = [
        "specimen,material,temperature [C],diameter [mm],cycles to failure,runout,status,"
        "fracture location,comment"
    ]
    for index, amplitude in enumerate(AMPLITUDES, start=1):
        name = f"S{index:02}"
        outcome = write_test(folder, name, amplitude, random)
        remarks = "valid,,Stopped unbroken" if outcome.endswith("yes") else "valid,gauge,"
        if name == SUSPECT:
            remarks = "suspect,knife edge,Crack started under the extensometer"
        sheet.append(f"{name},Synthetic steel,{TEMPERATURE:g},{DIAMETER:g},{outcome},{remarks}")
    write(folder / "specimens.csv", sheet)
    limits = [f"{kind},{amplitude},{mean},{TEMPERATURE:g}" for kind, amplitude, mean in LIMITS]
    write(folder / "limits.csv", ["loading,amplitude [MPa],mean [MPa],temperature [C]", *limits])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if len(sys.argv) > 1 else Path(__file__).parent / "synthetic-steel")
