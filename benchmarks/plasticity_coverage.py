"""Do plasticity fits find the truth, and do their intervals hold it? All data is synthetic.

python -m benchmarks.plasticity_coverage
"""

import tempfile
from pathlib import Path

import numpy as np

from fatlab import Study
from tests import metals

ONE = {"E": 2e5, "sigma_y": 250, "C1": 6e4, "gamma1": 300}
TWO = {"E": 2e5, "sigma_y": 300, "C1": 1.2e5, "gamma1": 900, "C2": 1.2e4, "gamma2": 80}
CAMPAIGNS, METALS = 300, 200


def coverage(folder: Path, law: dict[str, float]) -> None:
    random, held = np.random.default_rng(1), []
    for _ in range(CAMPAIGNS):
        metals.write_scattered_campaign(folder, law, random)
        study = Study.open(folder).with_options("chaboche", {"backstresses": len(law) // 2 - 1})
        ends = {name: p.ci95 for name, p in study.fit("chaboche")[0].parameters.items()}
        held.append([bool(e and e[0] <= law[name] <= e[1]) for name, e in ends.items()])
    shares = zip(law, np.mean(held, axis=0), strict=True)
    print("95 % intervals hold:", ", ".join(f"{name} {share:.1%}" for name, share in shares))


def recovery(folder: Path) -> None:
    worst = []
    for seed in range(METALS):
        random = np.random.default_rng(seed)
        law = metals.random_metal(random)
        metals.write_histories(folder, law, random)
        (fit,) = Study.open(folder).with_options("chaboche", {"voce": True}).fit("chaboche")
        worst.append(max(abs(fit.values[name] / law[name] - 1) for name in law))
    print(
        f"Of {METALS} random metals, {np.sum(np.array(worst) < 0.05)} have all parameters within "
        f"5 %; the worst is {max(worst):.1%} off, the median {np.median(worst):.1%}"
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as first, tempfile.TemporaryDirectory() as second:
        recovery(Path(first))
        coverage(Path(second), ONE)
        coverage(Path(second), TWO)
