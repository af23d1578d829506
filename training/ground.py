"""Random ground for the elastic simulations. Lengths are in cells, and velocities in those of P at the surface."""

from dataclasses import dataclass

import numpy as np
from chance import Array, log_uniform, smooth_field, wander
from numpy.random import Generator
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter

# Cells in a wavelength of P at the surface. A second-order scheme is then 0.5 % slow.
WAVELENGTH = 18
# Rock is at most this many times as fast as its soil, which bounds the cost of a simulation.
FASTEST = 12.0


@dataclass
class Ground:
    """Arrays are [row, column]. Rows above `top` are air."""

    top: NDArray[np.int64]
    p: Array
    # Without the patches that are too small to guide a wave, for the times of rays.
    smooth_p: Array
    s: Array
    density: Array
    quality: Array


def layers(random: Generator, depth: Array, length: int) -> tuple[Array, Array]:
    """The P velocity at each `depth`, and Vp/Vs: soil on up to three layers, with contacts from sharp to gradual."""
    columns, count = depth.shape[1], random.choice(4, p=[0.12, 0.45, 0.3, 0.13])
    rock_depth = length * log_uniform(random, 0.012, 0.13)
    rise = log_uniform(random, 0.02, 1.0) if count else log_uniform(random, 0.6, 3.0)
    log_p = rise * np.log1p(depth / (rock_depth * log_uniform(random, 0.15, 1.0))) / 2
    ratio = np.full(depth.shape, random.uniform(1.55, 2.3))
    contrast = np.log(log_uniform(random, 1.5, 10.0)) * random.dirichlet(2 * np.ones(max(count, 1)))
    for layer in range(count):
        relief = random.uniform(0, 0.35) * wander(random, columns, length * log_uniform(random, 0.03, 0.3))
        if random.random() < 0.15:
            relief += random.normal(0, 0.4) * (np.arange(columns) > random.uniform(0, columns))
        contact = rock_depth * log_uniform(random, 2.0, 3.5) ** (layer + 1 - count) * np.exp(relief)
        width = 0.3 if random.random() < 0.6 else contact * log_uniform(random, 0.05, 0.6)
        below = (1 + np.tanh((depth - contact) / width)) / 2
        is_slow = layer + 1 < count and random.random() < 0.12
        log_p += below * (random.uniform(-0.4, -0.1) if is_slow else contrast[layer])
        # At the water table P jumps, and S does not.
        is_wet = random.random() < 0.25
        wet = ratio * np.exp(contrast[layer] * random.uniform(0.5, 1))
        ratio += below * ((wet if is_wet else random.uniform(1.65, 2.6)) - ratio)
    if random.random() < 0.3:
        log_p -= random.uniform(0, 0.35) * (np.exp(-depth / random.uniform(1, 5)) - 1)
    return np.minimum(np.exp(log_p), FASTEST), ratio


def draw(random: Generator, margin: int) -> Ground:
    """Ground under a line, with so many cells of `margin` at its sides and under it."""
    length = int(WAVELENGTH * log_uniform(random, 4, 28))
    columns = length + 2 * margin
    height = length * random.choice([0, 0.005, 0.02]) * wander(random, columns, length / random.uniform(3, 12))
    top = 2 + np.round(height.max() - height).astype(np.int64)
    rows = int(top.max()) + length // 5 + WAVELENGTH + margin
    depth = np.maximum(np.arange(rows)[:, None] - top + 0.5, 0.0)
    p, ratio = layers(random, depth, length)
    p *= np.exp(random.uniform(0, 0.12) * wander(random, columns, length / random.uniform(3, 15)))
    size = log_uniform(random, 1, 6)
    patches = random.choice([0, 0.03, 0.07, 0.12]) * smooth_field(random, p.shape, (size, size * random.uniform(1, 4)))
    rough = p * np.exp(patches)
    quality = log_uniform(random, 7, 50) * p ** random.uniform(0.2, 0.7)
    density = np.where(depth > 0, np.maximum(p / 2, 1) ** 0.25, 0)
    return Ground(top, rough, p * np.exp(gaussian_filter(patches, WAVELENGTH / 4)), rough / ratio, density, quality)
