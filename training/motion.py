"""The ground's motion along a spread: from an elastic simulation, or from wavelets on traveltime curves.

Simulations have the physics. Wavelets add what they lack: ringing sources, boreholes, S waves and long lines.
"""

from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np
from chance import Array, log_uniform, wander
from numpy.random import Generator
from signals import add

# Samples in a period of a wavelet and of a simulation's traces, and a wavelet's length in periods.
PER_PERIOD, WAVELET_PERIODS = 48, 10
WAVELETS = 4000
# A simulated blow lasts about this many periods of the first break that it makes.
BLOW = 1.3


@dataclass
class Wave:
    """An arrival on each trace. Times are in periods after the shot."""

    shapes: Array
    times: Array
    widths: Array
    sizes: Array


@dataclass
class Motion:
    waves: list[Wave]
    onsets: Array
    # In geophone spacings.
    offsets: Array
    # The periods that the top of the ground takes for a spacing.
    slowness: float
    is_shear: bool = False

    def sampled(self, shot: Array, period: float, samples: int) -> Array:
        """Traces with so many samples in a `period`, on each of which the shot is at its sample of `shot`."""
        traces = np.zeros((len(shot), samples))
        for wave in self.waves:
            add(traces, wave.shapes, shot + period * wave.times, PER_PERIOD / period / wave.widths, wave.sizes)
        return traces


@cache
def _wavelet(number: int) -> Array:
    random = np.random.default_rng([number, 1])
    time = np.arange(PER_PERIOD * WAVELET_PERIODS) / PER_PERIOD
    cycles = np.log1p(time * (drawn_out := log_uniform(random, 0.01, 1.2))) / np.log1p(drawn_out)
    power, decay = random.uniform(0, 2), log_uniform(random, 0.8, 5)
    shape = cycles**power * np.exp(-decay * cycles) * np.sin(2 * np.pi * cycles)
    if random.random() < 0.25:
        # The first lobe of a head wave can be a small part of the second.
        shape[: PER_PERIOD // 2] *= np.where(cycles[: PER_PERIOD // 2] < 0.5, random.uniform(0.2, 0.8), 1)
    with_coda = shape.copy()
    for _ in range(random.integers(6)):
        lag = int(PER_PERIOD * log_uniform(random, 0.3, 4))
        with_coda[lag:] += random.normal(0, 0.8) * shape[:-lag]
    scaled: Array = with_coda * np.linspace(1, 0, len(time)) / shape[: PER_PERIOD // 2].max()
    return scaled[None]


def wavelet(random: Generator) -> Array:
    """One whose first lobe is a peak of about 1."""
    return _wavelet(int(random.integers(WAVELETS)))


def stations(random: Generator, count: int) -> Array:
    """The places of so many geophones from the shot, in spacings. Some are missing, and a cable may be reversed."""
    gaps = 1 + (random.random(count) < random.choice([0, 0, 0.08])) * random.integers(1, 4, count)
    places: Array = np.cumsum(gaps) - float(gaps[0])
    shot = random.choice(
        [-0.5, -1, -log_uniform(random, 1, 30), random.uniform(0, places[-1])], p=[0.15, 0.1, 0.2, 0.55]
    )
    places -= np.round(2 * shot) / 2 if random.random() < 0.8 else shot
    if random.random() < 0.04:
        places[count // 2 :] = places[count // 2 :][::-1].copy()
    return places


def of_wavelets(random: Generator, count: int) -> Motion:
    places, shape = stations(random, count), wavelet(random)
    is_crosshole, is_shear = random.random() < 0.12, bool(random.random() < 0.2)
    offsets = np.hypot(places, log_uniform(random, 2, 30) if is_crosshole else 0.02)
    reach = max(offsets.max(), 12)
    slownesses = np.cumprod([1, *(log_uniform(random, 0.15, 0.8) for _ in range(random.integers(0, 4)))])
    slownesses = slownesses[:1] if is_crosshole else np.maximum(slownesses, 0.06)
    crossovers = np.sort([reach * log_uniform(random, 0.03, 0.8) for _ in slownesses[1:]])
    intercepts = np.cumsum([0, *(-np.diff(slownesses) * crossovers)])
    bend = reach * log_uniform(random, 0.1, 10)
    curves = intercepts[:, None] + slownesses[:, None] * bend * np.arcsinh(offsets / bend)
    curves *= np.exp(random.uniform(0, 0.08) * np.array([wander(random, count, random.uniform(2, 10)) for _ in curves]))
    scale = log_uniform(random, 1.2, 9) / (intercepts + slownesses * bend * np.arcsinh(reach / bend)).min()
    curves *= scale
    onsets, spread = curves.min(axis=0), (1 + offsets / random.uniform(0.3, 3)) ** -random.uniform(0.7, 2)
    widening, patchy = random.choice([0, 0.3, 1]) * random.random(), random.uniform(0, 0.2)
    widths = np.sqrt(1 + widening * onsets) / np.sqrt(1 + widening * np.median(onsets))

    def wave(shapes: Array, times: Array, width: float, size: float | Array) -> Wave:
        change = [np.exp(patchy * wander(random, count, 2)) for _ in range(2)]
        return Wave(shapes, times, width * widths * change[0] ** 0.5, size * spread * change[1])

    sign = np.tanh(places / random.uniform(1, 4)) if is_crosshole and random.random() < 0.3 else 1.0
    if random.random() < 0.15:
        waves = [wave(shape, onsets, 1, sign)]
    else:
        sizes = np.cumprod([log_uniform(random, 0.12, 1.3) for _ in curves])
        waves = [
            wave(shape if random.random() < 0.6 else wavelet(random), times, log_uniform(random, 0.7, 1.4), sign * size)
            for times, size in zip(curves, sizes / sizes[-1], strict=True)
        ]
    for _ in range(random.integers(4)):
        slow = np.maximum(onsets, scale * offsets * log_uniform(random, 0.8, 3)) + random.uniform(0, 0.3)
        size = random.choice([-1, 1]) * log_uniform(random, 0.5, 12) * (1 + offsets) ** random.uniform(0, 0.5)
        waves.append(wave(wavelet(random), slow, log_uniform(random, 1, 3), size))
    for _ in range(random.integers(3)):
        echo = np.hypot(onsets * random.uniform(1, 1.5), random.uniform(0.5, 4)) + 0.3
        waves.append(wave(wavelet(random), echo, log_uniform(random, 0.6, 1.6), random.normal(0, 2)))
    if is_shear:
        leak = random.choice([-1, 1]) * log_uniform(random, 0.005, 0.35)
        waves.append(wave(wavelet(random), onsets / log_uniform(random, 1.6, 4), log_uniform(random, 0.4, 1), leak))
    return Motion(waves, onsets, offsets, float(scale), is_shear)


class Simulations:
    """The shots that `elastic.py` has left in a folder."""

    def __init__(self, folder: Path) -> None:
        self.shots = [dict(np.load(path)) for path in sorted(folder.glob("*.npz"))]
        # Crews lay out spreads that the first breaks take several periods to cross.
        lengths = np.array([min(shot["onsets"].max(), 5) for shot in self.shots])
        self.shares = np.cumsum(lengths / lengths.sum())

    def motion(self, random: Generator, count: int) -> Motion:
        shot = self.shots[np.searchsorted(self.shares[:-1], random.random())]
        places, known = stations(random, count), shot["offsets"]
        spacing = max(known[-1] * random.uniform(0.45, 1) / max(np.abs(places).max(), 8), known[1] - known[0])
        # Where a spread has more ground on one side than was simulated, the other side stands for it.
        if places.min() * spacing < known[0] or places.max() * spacing > known[-1]:
            places = np.abs(places) * np.where(places < 0, random.uniform(0.8, 1), 1)
        chosen = np.round(np.interp(places * spacing, known, np.arange(len(known)))).astype(int)
        ones, offsets = np.ones(count), np.abs(known[chosen])
        fading = np.exp(-random.choice([0, 2.5]) * random.random() * offsets / max(offsets.max(), 1))
        # The end of a simulation would give away the time of its last onset, so its coda is drawn out.
        traces = np.pad(shot["traces"][chosen, : -PER_PERIOD // 2], ((0, 0), (0, 5 * PER_PERIOD)), "reflect")
        wave = Wave(traces.astype(np.float64), 0 * ones, BLOW * ones, fading)
        return Motion([wave], BLOW * shot["onsets"][chosen], offsets / spacing, BLOW * float(spacing))
