"""What the network is shown of a gather. `crates/picker/src/network/features.rs` does the same, and explains it."""

import numpy as np
from chance import Array
from numba import njit
from numpy.typing import NDArray

# The samples in a period that the network works best at.
PERIOD = 32
CHANNELS = 10
DYNAMIC_RANGE = 1e-3


def _envelope(values: Array, floor: Array) -> Array:
    sizes, square = np.empty(len(values)), 0.0
    for sample in range(len(values)):
        square += (values[sample] ** 2 - square) / min(sample + 1, PERIOD / 2)
        sizes[sample] = np.sqrt(square + floor[sample] ** 2)
    return sizes


envelope = njit(_envelope, fastmath=True)


def _features(traces: Array, shot: float, air: Array, nearness: Array, is_shear: bool) -> NDArray[np.float32]:
    """[trace, sample, channel]. `shot` and `air` are samples; where `nearness` is zero, positions are not known."""
    count, samples = traces.shape
    shown = np.zeros((count, samples, CHANNELS), np.float32)
    last, ahead = samples - 1, PERIOD // 4
    for trace in range(count):
        change, motion, coming = np.zeros(samples), np.zeros(samples), np.zeros(samples)
        for sample in range(1, samples):
            change[sample] = traces[trace, sample] - traces[trace, sample - 1]
            motion[sample] = (1 - 1 / PERIOD) * motion[sample - 1] + change[sample]
        greatest = 0.0
        for sample in range(last, -1, -1):
            coming[sample] = greatest = max((1 - 2 / PERIOD) * greatest, abs(motion[sample]))
        floor = DYNAMIC_RANGE * np.maximum(coming, DYNAMIC_RANGE * coming.max()) + 1e-30
        size, pace = envelope(motion, floor), envelope(change * (PERIOD / (2 * np.pi)), floor)
        loudest = 0.0
        for sample in range(samples):
            before, after, row = max(sample - ahead, 0), min(sample + ahead, last), shown[trace, sample]
            loudest = max(loudest, size[before])
            row[0] = motion[sample] / size[after]
            row[1] = change[sample] * (PERIOD / (2 * np.pi)) / pace[after]
            row[2] = np.arcsinh(motion[sample] / size[before]) / 2
            row[3] = np.log(size[after] / loudest) / 2
            row[4] = np.log((coming[sample] + floor[sample]) / size[sample]) / 2
            row[5] = np.log(pace[after] / size[after])
            row[6] = 1 - (sample - shot) / (abs(sample - shot) + PERIOD / 2)
            late = (sample - air[trace]) / (PERIOD / 2)
            row[7] = (nearness[trace] > 0) * (1 + late) / (1 + late * late)
            row[8], row[9] = nearness[trace], is_shear
    return shown


features = njit(_features, fastmath=True)
