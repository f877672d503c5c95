"""fatlab's S-N curve with a knee beside pyLife's maximum-likelihood analyses of one table.

    python -m venv PEER && PEER/bin/pip install pylife==2.3.1
    python benchmarks/pylife_sn.py PEER/bin/python TABLE

TABLE has the columns `stress amplitude [MPa]`, `cycles` and `runout`. Each time is the median
processor time from the table in memory to the result.
"""

import json
import statistics
import subprocess
import sys
import time

from fatlab import Study

RUNS = 21
PEER = """
import json, statistics, sys, time, warnings
import pandas as pd, pylife.materialdata.woehler as woehler
warnings.simplefilter("ignore")
table = pd.read_csv(sys.argv[1])
table = table.assign(load=table.iloc[:, 0], fracture=table.runout == 0)
for analysis in (woehler.MaxLikeInf, woehler.MaxLikeFull):
    times = []
    for _ in range(5):
        began = time.process_time()
        found = analysis(table.fatigue_data).analyze()
        times.append(time.process_time() - began)
    print(json.dumps([analysis.__name__, statistics.median(times), found.k_1, found.SD, found.TS]))
"""


def main(peer: str, table: str) -> None:
    times = []
    for _ in range(RUNS):
        study = Study.open(table).with_options("sn", {"knee": True})
        began = time.process_time()
        (fit,) = study.fit("sn")
        times.append(time.process_time() - began)
    ours = statistics.median(times)
    rows = [
        ["fatlab", ours, -fit.values["B"], fit.values["limit"], fit.derived["scatter_range"].value]
    ]
    run = subprocess.run([peer, "-c", PEER, table], capture_output=True, text=True, check=True)
    for name, seconds, k, limit, spread in rows + [json.loads(x) for x in run.stdout.splitlines()]:
        answer = f"k {k:.4f}, limit {limit:.3f} MPa, TS {spread:.4f}"
        print(f"{name:12} {answer}  {1000 * seconds:7.1f} ms, {seconds / ours:.0f} × fatlab")


if __name__ == "__main__":
    main(*sys.argv[1:])
