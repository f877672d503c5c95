"""Time `fatlab reduce` against a process that only calls pandas.read_csv on the same file.

    python benchmarks/reading.py [--rows 10000000] [--tenfold] [--specimens 200]

The recordings are synthetic: noisy loops of 200 points with a known area, and a final fall.
Each command runs in a new process, start-up included. Linux and macOS only.
"""

import argparse
import compileall
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

POINTS = 200
AREA = 2 * 300 * 0.3 * 0.004 * 4 / 3  # MJ/m³, between the two parabolic branches below


def write(path, rows, seed=0, counter=True):
    import numpy as np
    import pyarrow as pa
    from pyarrow import csv

    random, writer = np.random.default_rng(seed), None
    for start in range(0, rows, 1_000_000):
        row = np.arange(start, min(start + 1_000_000, rows))
        phase = row % POINTS / POINTS
        x = np.interp(phase, [0, 0.25, 0.75, 1], [0, 1, -1, 0])
        rising = np.where((phase < 0.25) | (phase >= 0.75), 1, -1)
        stress = 300 * (x + 0.3 * rising * (1 - x**2))
        stress *= np.where(stress > 0, np.interp(row / rows, [0.9, 1], [1, 0.6]), 1)
        noise = random.standard_normal((2, row.size))
        second = {"cycle": row // POINTS + 1} if counter else {"temperature [C]": 20 + row % 7 / 10}
        table = pa.table(
            {"time [s]": np.round(row * 0.01, 2)}
            | second
            | {"strain [%]": np.round(0.4 * x + 5e-4 * noise[0], 5)}
            | {"stress [MPa]": np.round(stress + 0.5 * noise[1], 3)}
        )
        writer = writer or csv.CSVWriter(path, table.schema)
        writer.write(table)
    writer.close()


def made(path, rows, count=1, counter=True):
    """In another process, as a child's peak memory starts from its parent's."""
    script = (
        "import sys; sys.path.insert(0, sys.argv[1]); from reading import write\n"
        f"for n in range({count}): write(sys.argv[2].format(n), {rows}, n, {counter})"
    )
    subprocess.run([sys.executable, "-c", script, Path(__file__).parent, path], check=True)
    return path


def run(*arguments, cores=None):
    """Seconds on the clock, seconds of CPU, peak MB and the output."""
    pin = cores and (lambda: os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[:cores]))
    start = time.perf_counter()
    with tempfile.TemporaryFile() as output:
        process = subprocess.Popen(
            [sys.executable, *arguments], stdout=output, stderr=subprocess.DEVNULL, preexec_fn=pin
        )
        _, status, usage = os.wait4(process.pid, 0)
        clock = time.perf_counter() - start
        assert status == 0, arguments
        output.seek(0)
        megabytes = usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)
        return clock, usage.ru_utime + usage.ru_stime, megabytes, output.read()


def reduce(path, rows, cores=None):
    """The result is checked, so that a quick wrong answer does not count."""
    result = run("-m", "fatlab", "reduce", path, "--json", cores=cores)
    for specimen in json.loads(result[3])["specimens"]:
        assert abs(specimen["life"] / (0.95 * rows / POINTS) - 1) < 0.02, specimen["life"]
        assert abs(specimen["midlife"]["plastic_energy"] / AREA - 1) < 0.02, specimen["midlife"]
    return result


def show(name, result, baseline):
    clock, cpu, memory, _ = result
    print(
        f"{name:<36}{clock:7.2f} s ({clock / baseline[0]:5.2f}×)"
        f"{cpu:7.2f} s of CPU ({cpu / baseline[1]:5.2f}×){memory:6.0f} MB",
        flush=True,
    )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--rows", type=int, default=10_000_000)
    parser.add_argument("--repeats", type=int, default=3)
    parser.add_argument("--tenfold", action="store_true", help="also ten times the rows")
    parser.add_argument("--specimens", type=int, default=0, help="also a folder of this many")
    given = parser.parse_args()
    # As an install does, and as pandas has been, even where Python writes no bytecode itself.
    compileall.compile_dir(Path(__file__).parents[1] / "fatlab", quiet=1)
    with tempfile.TemporaryDirectory() as folder:
        path = f"{folder}/long.csv"
        for counter in (False, True):
            made(path, given.rows, counter=counter)
            read = ("-c", "import pandas, sys; pandas.read_csv(sys.argv[1])", path)
            runs = [(run(*read), reduce(path, given.rows)) for _ in range(given.repeats)]
            pandas, ours = (min(results) for results in zip(*runs, strict=True))
            show("pandas.read_csv", pandas, pandas)
            show(f"fatlab reduce, {'a' if counter else 'no'} cycle column", ours, pandas)
        if given.tenfold:
            made(path, 10 * given.rows)
            runs = [reduce(path, 10 * given.rows) for _ in range(given.repeats)]
            show("ten times the rows", min(runs), ours)
        Path(path).unlink()
        if given.specimens:
            made(f"{folder}/S{{}}.csv", 100_000, given.specimens)
            alone = reduce(folder, 100_000, cores=1)
            show(f"{given.specimens} specimens, one core", alone, alone)
            show(
                f"{given.specimens} specimens, {os.cpu_count()} cores",
                reduce(folder, 100_000),
                alone,
            )


if __name__ == "__main__":
    main()
