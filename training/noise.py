"""All that a record holds besides the waves through the ground. Arrays are [trace, sample]."""

from functools import cache

import numpy as np
from chance import Array, log_uniform, wander
from motion import PER_PERIOD, wavelet
from numpy.random import Generator
from scipy.signal import butter, sosfilt
from signals import add

# The stored noise has so many samples, and so many in a period of its middle frequency.
LENGTH, PER_CYCLE = 400_000, 16


@cache
def band(ratio: float) -> Array:
    """Noise of unit variance, from a frequency to this `ratio` times that."""
    edges = np.array([ratio**-0.5, ratio**0.5]) / PER_CYCLE
    values = sosfilt(butter(2, edges, "bandpass", fs=1, output="sos"), np.random.default_rng(2).normal(size=LENGTH))
    scaled: Array = (values / values.std())[None]
    return scaled


def passed(period: float) -> float:
    """The share of a wave with so many samples in a `period` that can be held without aliasing."""
    return float(np.exp(-((2.5 / period) ** 4)))


def ambient(random: Generator, shape: tuple[int, int], period: float, level: Array) -> Array:
    """Wind, traffic, mains and faulty channels, at about this `level` in the band of waves of this `period`."""
    noise, (count, samples) = np.zeros(shape), shape
    ones = np.ones(count)
    kinds = [
        (1.0, log_uniform(random, 0.4, 2), 1.0, random.choice([2.0, 5.0, 20.0])),
        (0.5, log_uniform(random, 2, 8), log_uniform(random, 0.5, 12), random.choice([1.3, 2.0, 5.0])),
        (0.6, log_uniform(random, 0.06, 0.4), log_uniform(random, 0.1, 2), random.choice([1.3, 2.0, 5.0])),
        (0.25, log_uniform(random, 0.25, 2.5), log_uniform(random, 0.3, 4), 1.01),
    ]
    for chance, length, size, ratio in kinds:
        if random.random() < chance:
            rate = PER_CYCLE / (period * length)
            room = LENGTH / rate - samples
            # Noise may cross the spread as a wave.
            crossing = room / 2 + np.arange(count) * period * random.normal(0, 0.3)
            start = crossing if random.random() < 0.2 else random.uniform(0.05 * room, room, count)
            uneven = np.exp(random.uniform(0, 0.8) * random.normal(size=count) + 0.5 * wander(random, count, 6))
            add(noise, band(float(ratio)), -start, rate * ones, size * level * uneven)
    if random.random() < 0.15:
        sizes = level * random.normal(0, 6, count) * (random.random(count) < 0.3)
        rate = PER_PERIOD / period / log_uniform(random, 0.05, 0.6)
        add(noise, wavelet(random), random.uniform(0, samples, count), rate * ones, sizes)
    if random.random() < 0.3:
        noise *= np.where(random.random(count) < 0.08, log_uniform(random, 3, 1000), 1)[:, None]
    if random.random() < 0.15:
        # A faulty channel drifts.
        sizes = level * log_uniform(random, 10, 1000) * (random.random(count) < 0.06)
        rate = PER_CYCLE / (period * log_uniform(random, 3, 20))
        add(noise, band(2.0), -random.uniform(0, LENGTH / 2, count) / rate, rate * ones, sizes)
    return noise


def add_air_wave(random: Generator, noise: Array, arrival: Array, period: float, size: Array) -> None:
    length = period / log_uniform(random, 2.5, 12)
    for lag in (0, *random.uniform(0, 0.8 * period, random.integers(3))):
        sizes = passed(length) * size * np.exp(random.normal(0, 0.6, len(size))) * random.choice([-1, 1])
        rate = PER_PERIOD / length * np.exp(random.normal(0, 0.15, len(size)))
        shape = wavelet(random)
        add(noise, shape, arrival + lag, rate, sizes / np.abs(shape).max() / (1 + 3 * lag / period))


def add_crosstalk(random: Generator, noise: Array, shot: float, period: float, level: float) -> None:
    """The trigger's pulse, which reaches every channel at once: as a burst, or as a step that dies away."""
    count, length = len(noise), max(period / log_uniform(random, 2.5, 25), 2.5)
    shape = wavelet(random) if random.random() < 0.7 else np.exp(-np.arange(10 * PER_PERIOD) / PER_PERIOD)[None]
    sizes = level * log_uniform(random, 2, 100) * (random.normal() + random.choice([0, 1]) * random.normal(size=count))
    start = shot + period * random.choice([0, 0.1]) * random.uniform(-0.3, 1)
    add(noise, shape, np.full(count, start), np.full(count, PER_PERIOD / length), sizes / np.abs(shape).max())
