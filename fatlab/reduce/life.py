"""A specimen's life from its peak stresses."""

from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from fatlab.laws.loop import noise
from fatlab.reduce.specimen import History
from fatlab.units import Array

RATIO_FALL = 0.20
PEAK_FALL = 0.25
CLEAR_FALL = 0.05
_STABLE_PART = (0.2, 0.6)
_RATIO = "the tension/compression peak ratio"
_PEAK = "the peak stress"


@dataclass(frozen=True)
class Life:
    cycles: int
    runout: bool
    confirmed: bool
    rule: str
    warnings: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Fall:
    """A signal's fall from its stabilised trend, as a share of that trend."""

    of: str
    criterion: float
    cycles: Array
    share: Array
    last: float
    """In the last cycle alone, unsmoothed."""
    noise: float

    @property
    def crossing(self) -> int | None:
        """The first row past the criterion after which the signal mostly stays past it."""
        past = self.share >= self.criterion
        stays = np.cumsum(past[::-1])[::-1] > 0.5 * np.arange(past.size, 0, -1)
        return int(np.argmax(past & stays)) if np.any(past & stays) else None

    @property
    def final(self) -> float:
        return self.last if self.last >= self.criterion else float(self.share[-1])


def find_life(history: History) -> Life:
    """Failure by the peak ratio, which softening does not fool, else by the peak stress.

    A clear fall short of the criterion is an unconfirmed failure; a flat end is a run-out.
    """
    cycles, high, low = history.cycle, history.stress_max, history.stress_min
    last = int(cycles[-1])
    falls = [_fall(_PEAK, PEAK_FALL, cycles, high)] if np.median(high) > 0 else []
    loaded = -low > 0.25 * np.median(np.abs(high))
    if loaded.mean() > 0.5 and falls:
        falls.insert(0, _fall(_RATIO, RATIO_FALL, cycles[loaded], high[loaded] / -low[loaded]))
    for fall in falls if cycles.size >= 3 else ():
        if (row := fall.crossing) is not None:
            return _failure(fall, row)
        if fall.final >= max(CLEAR_FALL, 3 * fall.noise):
            reached = f"{fall.of} had fallen {100 * fall.final:.0f} %"
            return Life(
                last,
                runout=False,
                confirmed=False,
                rule=f"last cycle, when {reached} (unconfirmed)",
                warnings=(
                    f"The life is unconfirmed: the test stopped when {reached}, with no lasting "
                    f"fall of {100 * fall.criterion:.0f} %. It is taken as failure at the last "
                    "cycle. Give 'cycles to failure' or 'runout' in a specimen sheet to settle it.",
                ),
            )
    return Life(
        last,
        runout=True,
        confirmed=False,
        rule="run-out: no final fall in the peak stress (unconfirmed)",
        warnings=(
            "The peak stress does not fall at the end, so the test is taken as a run-out. If the "
            "specimen broke, give 'cycles to failure' in a specimen sheet.",
        ),
    )


def _failure(fall: _Fall, row: int) -> Life:
    life, before = int(fall.cycles[row]), int(fall.cycles[max(row - 1, 0)])
    warnings = []
    if life - before > max(0.05 * life, 1):
        warnings.append(
            f"Failure lies between the stored cycles {before} and {life}; the later is used. "
            "Add the file of peaks, or give the life in a specimen sheet."
        )
    if fall.cycles[-1] > 1.5 * life + 5:
        warnings.append(
            f"The test ran on to cycle {fall.cycles[-1]:.0f}, far past the fall at {life}. "
            "Check that the fall is a crack, and not softening or a change of load."
        )
    rule = f"{100 * fall.criterion:.0f} % fall in {fall.of} from its stabilised trend"
    return Life(life, runout=False, confirmed=not warnings, rule=rule, warnings=tuple(warnings))


def _fall(of: str, criterion: float, cycles: Array, signal: Array) -> _Fall:
    scatter = noise(signal) / max(float(np.median(np.abs(signal))), 1e-30)
    dense = cycles.size >= 30
    width = 1 if not dense else 3 if scatter < 0.01 else 5
    smooth = _running_median(signal, width)
    end = cycles[-1]
    for _ in range(3):  # the stable part is a share of the life, which is not yet known
        trend, settled = _trend(cycles, signal, end)
        share = np.where((cycles > settled) & (trend > 0), 1 - smooth / np.maximum(trend, 1e-30), 0)
        last = float(1 - signal[-1] / trend[-1]) if trend[-1] > 0 else 0.0
        fall = _Fall(of, criterion, cycles, share, last, scatter / np.sqrt(width) if dense else 0.0)
        if (row := fall.crossing) is None or cycles[row] == end:
            break
        end = cycles[row]
    return fall


def _running_median(signal: Array, width: int) -> Array:
    """Centred, and level over the last rows, so that a spike at the end is smoothed too."""
    medians = np.median(sliding_window_view(signal, width), axis=1)
    return np.pad(medians, width // 2, mode="edge")


def _trend(cycles: Array, signal: Array, life: float) -> tuple[Array, float]:
    """The line through the stable part, carried on only where it falls, and that part's start."""
    start, stop = (share * life for share in _STABLE_PART)
    rows = np.flatnonzero((cycles >= start) & (cycles <= stop))
    if rows.size < 2:
        row = int(np.argmin(np.abs(cycles[: max(cycles.size - 1, 1)] - 0.45 * life)))
        return np.full(cycles.size, signal[row]), cycles[row]
    early, late = np.array_split(rows, 2)
    change = np.median(signal[late]) - np.median(signal[early])
    lost_in_noise = rows.size > 5 and -change < 6 * noise(signal[rows]) / np.sqrt(late.size)
    if change > 0 or lost_in_noise:
        return np.full(cycles.size, np.median(signal[late])), start
    slope = change / (np.median(cycles[late]) - np.median(cycles[early]))
    return np.median(signal[late]) + slope * (cycles - np.median(cycles[late])), start
