"""A gather as a seismograph records it and the network sees it, with the answers."""

import numpy as np
from chance import Array, log_uniform, wander
from features import PERIOD, features
from motion import Motion, Simulations, of_wavelets
from noise import add_air_wave, add_crosstalk, ambient
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from signals import first_lobes, resonate

# Gathers are made with this many samples for each of the network's, and smoothed as the picker smooths records.
FINE = 2
SOUND = 340.0


def through_geophones(random: Generator, traces: Array, period: float) -> None:
    count = len(traces)
    resonate(
        traces, np.full(count, period * log_uniform(random, 0.8, 15)), np.full(count, random.uniform(0.4, 0.8)), True
    )
    if random.random() < 0.55:
        loose = period / log_uniform(random, 1.1, 8) * np.exp(random.uniform(0, 0.35) * random.normal(size=count))
        resonate(traces, loose, log_uniform(random, 0.1, 0.8) * np.exp(random.normal(0, 0.3, count)), False)
    odd = random.choice([1, -1, 0], count, p=[0.93, 0.04, 0.03]) if random.random() < 0.4 else 1
    traces *= (np.exp(random.normal(0, 0.25, count)) * odd * random.choice([-1, 1]))[:, None]


def disturbance(
    random: Generator, motion: Motion, clean: Array, heights: Array, shot: float, period: float, air: Array
) -> Array:
    """The noise for `clean` traces whose first lobes have these `heights`."""
    live = heights[heights > 0] if heights.any() else np.abs(clean).max(keepdims=True)[0] + 1e-9
    level = np.quantile(live, 0.2) / log_uniform(random, 0.5, 80) * np.ones(len(clean))
    if random.random() < 0.1:
        level = np.maximum(heights, live.min()) / log_uniform(random, 4, 100)
    noise = ambient(random, clean.shape, period, level)
    if random.random() < 0.45:
        reach = (np.median(motion.offsets) + 1) / (motion.offsets + 1)
        size = np.median(live) * log_uniform(random, 0.05, 3) * reach ** random.uniform(1, 1.7)
        add_air_wave(random, noise, air, period, size)
    if random.random() < 0.35:
        add_crosstalk(random, noise, shot, period, float(np.median(level)))
    if random.random() < 0.08:
        # The loudest geophone leaks into the others through the cable.
        loudest = clean[np.abs(clean).max(axis=1).argmax()]
        leak = np.median(level) * log_uniform(random, 1, 10) / (np.abs(loudest).max() + 1e-30)
        noise += leak * random.normal(size=(len(clean), 1)) * loudest
    return noise


def example(random: Generator, shots: Simulations, count: int, samples: int) -> tuple[NDArray[np.float32], Array]:
    """The features, and for each trace: its onset, clarity, sign, period, and lateness on the ray."""
    motion = shots.motion(random, count) if random.random() < 0.6 else of_wavelets(random, count)
    # The picker looks for the period among scales that are far from it.
    scale = np.exp(random.normal(0, 0.35)) if random.random() < 0.85 else log_uniform(random, 0.15, 5)
    period = FINE * PERIOD * float(scale)
    shot = period * random.choice([0, random.uniform(0, 2)], p=[0.4, 0.6])
    shot -= max(period * motion.onsets.min() - FINE * samples * random.uniform(0.2, 0.6), 0)
    trigger = period * random.choice([0, 0.03, 1.5], p=[0.45, 0.48, 0.07]) * random.normal()
    statics = random.choice([0, 0.02, 0.05]) * (random.normal(size=count) + wander(random, count, 2))
    if random.random() < 0.08:
        # The ground may step between two geophones.
        statics += random.normal(0, 0.3) * (np.arange(count) > random.uniform(0, count))
    fired = shot + trigger + period * statics * np.minimum(motion.onsets, 1)
    # The geophones must have heard what came before the first sample.
    early = FINE * int(max(-fired.min() - period * motion.onsets.min(), 0) / FINE + 1)
    clean = motion.sampled(fired + early, period, FINE * samples + early)
    through_geophones(random, clean, period)
    clean = np.ascontiguousarray(clean[:, early:])
    rays = fired + period * motion.onsets
    heights = first_lobes(clean, clean, rays, period)[1]

    air = shot + period * motion.offsets * motion.slowness * log_uniform(random, 150, 1000) / SOUND
    noise = disturbance(random, motion, clean, heights, shot, period, air + trigger)
    if random.random() < 0.02:
        # The trigger fired with no blow.
        clean, heights = 1e-6 * clean, 1e-6 * heights
    onsets, _, signs, cycles = first_lobes(clean, noise, rays, period)
    recorded = clean + noise
    if random.random() < 0.3:
        limit = np.abs(recorded).max() * log_uniform(random, 0.003, 0.5)
        recorded = np.clip(recorded, -limit, limit)
    recorded[~clean.any(axis=1) & (random.random(count) < 0.3)] = 0
    recorded, noise = (
        gaussian_filter1d(each, FINE / 2, mode="nearest", truncate=3)[:, ::FINE] for each in (recorded, noise)
    )

    nearness = (0.25 + 2 / (1 + motion.offsets)) * (random.random() < 0.6)
    heard = shot + (air - shot) * random.uniform(0.96, 1.04)
    shown = features(np.ascontiguousarray(recorded), shot / FINE, heard / FINE, nearness, motion.is_shear)
    cycle = np.median(cycles[heights > 0]) if heights.any() else period
    clear = clarity(noise, onsets / FINE, heights, period / FINE)
    answers = np.array([onsets / FINE, clear, signs, np.full(count, cycle / FINE), (onsets - rays) / FINE])
    flip = int(random.choice([-1, 1]))
    return shown[::flip], answers.T[::flip]


def clarity(noise: Array, onsets: Array, heights: Array, period: float) -> Array:
    """The height of each first lobe over the bulges of the same width that the `noise` has round it."""
    reach = max(round(period / 4), 1)
    middles = onsets[:, None] + period * np.linspace(-1, 0.75, 8)
    at = np.clip(middles.astype(int), reach, noise.shape[1] - reach - 1)
    left, middle, right = (np.take_along_axis(noise, at + shift, axis=1) for shift in (-reach, 0, reach))
    found: Array = heights / (np.sqrt(np.mean((middle - (left + right) / 2) ** 2, axis=1)) + 1e-30)
    return found
