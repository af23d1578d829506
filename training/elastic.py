"""Shots in random viscoelastic ground: `python elastic.py FIRST COUNT FOLDER`.

The scheme is a staggered grid of velocities and stresses under a vacuum, with one relaxation at the blow's frequency.
Each shot is stored with a trace for every second cell of the surface, and with the time of each trace's first ray.
"""

import sys
from pathlib import Path

import numpy as np
from chance import Array
from fteikpy import Eikonal2D
from ground import WAVELENGTH, Ground, draw
from numba import njit
from numpy.random import Generator
from numpy.typing import NDArray

Single = NDArray[np.float32]

# Stored samples in a period of the blow, and cells between stored traces.
PER_PERIOD, STRIDE = 48, 2
# Cells in which the waves die away.
MARGIN = 36
# The greatest velocity times the step, in cells. The scheme is stable up to 1 / √2.
COURANT = 0.6
# A record ends this many periods after its last first arrival, or at the second number.
TAIL, LONGEST = 3, 14


def _propagate(medium: Single, force: Single, source: tuple[int, int, bool], top: Single, every: int) -> Single:
    """The vertical velocity at the surface, at `every` so many steps."""
    across, down, modulus, lame, shear, loss, kept = medium
    fading = np.float32(np.exp(-2 * np.pi / (PER_PERIOD * every)))
    rows, columns = across.shape
    # Numbers near zero are slow, and a faint start keeps clear of them.
    state = (1e-15 * np.random.random((8, rows, columns))).astype(np.float32)
    u, w, xx, zz, xz, memory_xx, memory_zz, memory_xz = state
    one, half = np.float32(1), np.float32(0.5)
    traces = np.zeros((len(force) // every, columns), np.float32)
    source_row, source_column, is_buried = source
    for step in range(len(force)):
        for j in range(1, rows - 1):
            new, light, keep, a, b, c = u[j, 1:], across[j, 1:], kept[j], xx[j], xz[j + 1, 1:], xz[j, 1:]
            for i in range(columns - 1):
                new[i] = keep[i] * (new[i] + light[i] * (a[i + 1] - a[i] + b[i] - c[i]))
            new, light, a, b, c = w[j], down[j], xz[j], zz[j], zz[j - 1]
            for i in range(columns - 1):
                new[i] = keep[i] * (new[i] + light[i] * (a[i + 1] - a[i] + b[i] - c[i]))
        if is_buried:
            xx[source_row, source_column] += force[step]
            zz[source_row, source_column] += force[step]
        else:
            w[source_row, source_column] += force[step]
        for j in range(1, rows - 1):
            keep, lost = kept[j], loss[j]
            for stress, memory, first, second, a, b, c in (
                (xx[j], memory_xx[j], modulus[j], lame[j], u[j], w[j + 1], w[j]),
                (zz[j], memory_zz[j], lame[j], modulus[j], u[j], w[j + 1], w[j]),
                (xz[j, 1:], memory_xz[j, 1:], shear[j, 1:], shear[j, 1:], w[j], u[j, 1:], u[j - 1, 1:]),
            ):
                for i in range(columns - 1):
                    rate = first[i] * (a[i + 1] - a[i]) + second[i] * (b[i] - c[i])
                    relaxed = fading * memory[i] - (one - fading) * lost[i] * rate
                    stress[i] = keep[i] * (stress[i] + rate + half * (memory[i] + relaxed))
                    memory[i] = relaxed
        if step % every == 0:
            for i in range(columns):
                traces[step // every, i] = w[int(top[i]), i]
    return traces


propagate = njit(_propagate, fastmath=True)


def medium(ground: Ground, step: float) -> Single:
    """The coefficients of the scheme, for a `step` in the time that P takes for a cell at the surface."""
    loss = 2 / (1 + ground.quality)
    # At the blow's frequency, half of the relaxation has happened.
    modulus, rigidity = (step * ground.density * speed**2 / (1 - loss / 2) for speed in (ground.p, ground.s))
    masses = [ground.density + np.roll(ground.density, 1, axis) for axis in (1, 0)]
    light = [np.divide(2 * step, mass, out=np.zeros_like(mass), where=mass > 0) for mass in masses]
    with np.errstate(divide="ignore"):
        shear = 4 / sum(1 / np.roll(rigidity, (down, right), (0, 1)) for down in (0, 1) for right in (0, 1))
    rows, columns = (np.arange(size) for size in ground.p.shape)
    inside = np.maximum(1 - np.minimum(np.minimum(columns, columns[::-1]), rows[::-1, None]) / MARGIN, 0)
    kept = np.exp(-12 * ground.p * step / MARGIN * inside**2)
    return np.array([*light, modulus, modulus - 2 * rigidity, shear, loss, kept], np.float32)


def blow(random: Generator, time: Array) -> Array:
    """A force that lasts about a period, at each `time` in periods. It may start abruptly or gently, and rebound."""
    phase = np.clip(time, 0, 1) ** random.uniform(0.7, 1.1)
    force: Array = np.abs(np.sin(np.pi * phase)) ** random.uniform(1.4, 2.6)
    if random.random() < 0.35:
        return force * np.cos(np.pi * phase * random.uniform(0.5, 2))
    return force


def ray_times(ground: Ground, row: float, column: int) -> Array:
    """The first ray's time at the surface of each column, in periods."""
    speeds = np.where(ground.density > 0, ground.smooth_p, ground.smooth_p.min() / 2)
    corners = Eikonal2D(speeds, gridsize=(1.0, 1.0)).solve((row, column + 0.5)).grid
    columns = np.arange(len(ground.top))
    times: Array = (corners[ground.top, columns] + corners[ground.top, columns + 1]) / (2 * WAVELENGTH)
    return times


def shoot(number: int, folder: Path) -> None:
    random = np.random.default_rng([number, 0])
    ground = draw(random, MARGIN)
    columns = np.arange(MARGIN, len(ground.top) - MARGIN, STRIDE)
    column = int(columns[int(len(columns) * random.choice([0.02, random.uniform(0.02, 0.5)]))])
    is_buried = bool(random.random() < 0.12)
    row = int(ground.top[column]) + (int(random.integers(1, 4)) if is_buried else 0)
    onsets = ray_times(ground, row + 0.5 * is_buried, column)[columns]
    every = int(np.ceil(WAVELENGTH * ground.p.max() / (COURANT * PER_PERIOD)))
    samples = int(PER_PERIOD * min(onsets.max() + TAIL, LONGEST))
    force = blow(random, (np.arange(samples * every) + 0.5) / (PER_PERIOD * every)).astype(np.float32)
    coefficients = medium(ground, WAVELENGTH / (PER_PERIOD * every))
    traces = propagate(coefficients, force, (row, column, is_buried), ground.top.astype(np.float32), every).T[columns]
    # A half derivative, and the root of the offset, turn a line source into a point.
    turn = np.sqrt(2j * np.pi * np.fft.rfftfreq(4 * samples))
    faded = traces * np.minimum(np.arange(samples)[::-1] / (PER_PERIOD / 2), 1)
    offsets = (columns - column) / WAVELENGTH
    traces = np.fft.irfft(np.fft.rfft(faded, 4 * samples) * turn)[:, :samples] / np.hypot(offsets, 0.1)[:, None] ** 0.5
    if np.isfinite(traces).all():
        traces = (traces / np.abs(traces).max()).astype(np.float32)
        np.savez(folder / f"{number}.npz", traces=traces, onsets=onsets, offsets=offsets)


if __name__ == "__main__":
    first, count, out = int(sys.argv[1]), int(sys.argv[2]), Path(sys.argv[3])
    out.mkdir(parents=True, exist_ok=True)
    for each in range(first, first + count):
        shoot(each, out)
