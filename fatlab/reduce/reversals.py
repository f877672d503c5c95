"""Turning points of a noisy signal."""

import numpy as np
from numpy.typing import NDArray

from fatlab.laws.kernel import kernel
from fatlab.units import Array

Indices = NDArray[np.int64]


@kernel
def turning_points(signal: Array, gate: float) -> Indices:
    """The extremes, alternately high and low, between moves of more than `gate`.

    The first and the last are those of the record's ends, which may be no reversals.
    """
    found = np.empty(signal.size + 1, dtype=np.int64)
    count, high, low, direction = 0, 0, 0, 0
    for i in range(signal.size):
        if signal[i] > signal[high]:
            high = i
        if signal[i] < signal[low]:
            low = i
        if direction >= 0 and signal[high] - signal[i] > gate:
            found[count], count, low, direction = high, count + 1, i, -1
        elif direction <= 0 and signal[i] - signal[low] > gate:
            found[count], count, high, direction = low, count + 1, i, 1
    found[count] = high if direction > 0 else low
    return found[: count + 1].copy()


def strain_reversals(strain: Array, stress: Array) -> Indices:
    """The turning points of the strain, with a gate of a quarter of the usual strain range.

    The stress tells that range, as it does not drift when a specimen ratchets or a gauge slips.
    """
    low, high = np.percentile(stress, [0.5, 99.5])
    moves = np.abs(np.diff(strain[turning_points(stress, 0.4 * (high - low))]))
    return turning_points(strain, 0.25 * (np.percentile(moves, 75) if moves.size else np.inf))
