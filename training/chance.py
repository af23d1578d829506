"""Random numbers of the kinds that the simulations share."""

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

Array = NDArray[np.float64]


def log_uniform(random: Generator, low: float, high: float) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def smooth_field(random: Generator, shape: tuple[int, ...], lengths: tuple[float, ...]) -> Array:
    """Values of unit variance that are alike over about these `lengths`, in cells."""
    gain = float(np.prod([np.sqrt(max(2 * np.sqrt(np.pi) * length, 1)) for length in lengths]))
    field: Array = gain * gaussian_filter(random.normal(size=shape), lengths, mode="wrap")
    return field


def wander(random: Generator, count: int, length: float) -> Array:
    """Likewise along one line, and far quicker for a short one."""
    waves = random.normal(size=(4, 1)) / length * np.arange(count) + random.uniform(0, 2 * np.pi, (4, 1))
    values: Array = np.cos(waves).sum(axis=0) / np.sqrt(2)
    return values
