"""Draw random sites and survey them.

Site N is drawn from seed N, so the order of the draws is part of the benchmark. The bare numbers are the ranges
that they are drawn from, in m and m/s or as shares of the line's length. Times come from ttcrpy, so seistomo has no
part in them. Each site gets three files:

    N-KIND.sgt        the picks, as a user would bring them
    N-KIND.truth.csv  x, z and the true velocity, where the true rays reach
    N-KIND.depth.csv  for surface lines: x, surface, a velocity, and the true depth at which it is reached
"""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.random import Generator
from picks import Array, Picks, write_sgt
from scipy.ndimage import gaussian_filter1d, uniform_filter1d
from scipy.special import expit
from ttcrpy.rgrid import Grid2d

Curve = Callable[[Array], Array]
Field = Callable[[Array, Array], Array]
# In m/s: so slow that no ray leaves the ground.
AIR_VELOCITY = 20.0
# The tracer's grid has about this many cells, which takes it some seconds.
CELLS = 45_000
# The truth is sampled at random, at no more than this many points.
TRUTH_POINTS = 700
# A site with fewer depths to rock within reach of its rays has no depths to score.
LEAST_DEPTHS = 10


@dataclass
class Site:
    """Ground and stations. `velocity` takes x and the depth below `surface`."""

    kind: str
    source: Array
    receiver: Array
    surface: Curve
    velocity: Field
    depth: float
    rock_velocity: float | None = None


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def wiggle(rng: Generator, length: float) -> Curve:
    """A random curve of unit variance, with features from `length` down to a tenth of it."""
    k = 2 * np.pi / length * np.exp(rng.uniform(-0.7, 2.3, 24))
    size, phase = 1 / k, rng.uniform(0, 2 * np.pi, 24)
    size /= np.sqrt(0.5 * np.sum(size**2))
    return lambda x: np.sin(np.multiply.outer(x, k) + phase) @ size


def patches(rng: Generator, width: float, height: float) -> Field:
    """A random field of unit variance."""
    k, angle = 2 * np.pi * np.exp(rng.uniform(-1, 1.5, 40)), rng.uniform(0, np.pi, 40)
    size, phase = k**-0.7, rng.uniform(0, 2 * np.pi, 40)
    size /= np.sqrt(0.5 * np.sum(size**2))
    kx, kz = k * np.cos(angle) / width, k * np.sin(angle) / height
    return lambda x, d: np.sin(np.multiply.outer(x, kx) + np.multiply.outer(d, kz) + phase) @ size


def pairs(shots: Array, geophones: Array) -> tuple[Array, Array]:
    return np.repeat(shots, len(geophones), axis=0), np.tile(geophones, (len(shots), 1))


def rock_top(rng: Generator, length: float, mean: float) -> Curve:
    """Depth to rock: it undulates, and may also dip, step, or sink into a valley."""
    rough, amount = wiggle(rng, length * rng.uniform(0.4, 1.2)), rng.uniform(0.02, 0.25)
    feature, at = rng.choice(["none", "dip", "step", "valley"], p=[0.4, 0.2, 0.2, 0.2]), length * rng.uniform(0.3, 0.7)
    size, width = rng.uniform(0.3, 0.9) * rng.choice([-1, 1]), length * rng.uniform(0.08, 0.22)

    def depth(x: Array) -> Array:
        shape = {
            "none": 0 * x,
            "dip": size * (x / length - 0.5),
            "step": 0.7 * size * ((x > at) - 0.5),
            "valley": abs(size) * (1.5 * np.exp(-(((x - at) / width) ** 2)) - 0.4),
        }[feature]
        return np.asarray(mean * np.exp(amount * rough(x)) * (1 + shape))

    return depth


def geology(rng: Generator, length: float) -> tuple[str, Field, float]:
    """The kind of ground, its velocity, and the velocity that marks the top of its rock."""
    kind = rng.choice(["sharp", "weathered", "mixed"], p=[0.4, 0.3, 0.3])
    soil, mean = log_uniform(rng, 250, 700), length * log_uniform(rng, 0.04, 0.13)
    rock = log_uniform(rng, max(1600, 3.5 * soil), 5000)
    top, lateral = rock_top(rng, length, mean), patches(rng, length / 3, mean)
    scatter = rng.uniform(0.01, 0.10)
    shape, stiffening, rock_gradient = rng.uniform(1, 2.2), rng.uniform(0.05, 0.9), rng.uniform(0.01, 0.15)
    has_middle = rng.random() < 0.55
    middle = soil * (rock / soil) ** rng.uniform(0.5, 0.7)
    cover, cover_share = wiggle(rng, length * rng.uniform(0.3, 1)), rng.uniform(0.18, 0.4)
    blur = rng.uniform(0.08, 0.25) if kind == "mixed" else 1e-4
    zone_x, zone_width, zone_dip = (
        length * rng.uniform(0.25, 0.75),
        length * rng.uniform(0.02, 0.06),
        rng.uniform(-0.7, 0.7),
    )
    in_rock = rng.choice(["nothing", "fracture", "contact"], p=[0.6, 0.25, 0.15])

    def velocity(x: Array, d: Array) -> Array:
        base, across = top(x), x - zone_x - zone_dip * (d - mean)
        weak = {"nothing": 0 * x > 1, "fracture": abs(across) < zone_width, "contact": across > 0}[in_rock]
        fresh = rock * (1 + rock_gradient * np.maximum(d - base, 0) / mean) ** 0.7 * np.where(weak, 0.7, 1)
        if kind == "weathered":
            v = soil + (fresh - soil) * (1 - np.exp(-((d / base) ** shape)))
        else:
            soil_base = mean * cover_share * np.exp(0.15 * cover(x)) if has_middle else base
            v = soil * (1 + stiffening * np.minimum(d / soil_base, 1) ** 0.7)
            if has_middle:
                v = np.where(d < soil_base, v, middle * (1 + 0.25 * stiffening * np.minimum((d - soil_base) / mean, 1)))
            v = v + (fresh - v) * expit((d - base) / (blur * mean))
        return np.asarray(v * np.exp(scatter * lateral(x, d)))

    above = (
        0.4 * rock
        if kind == "weathered"
        else middle * (1 + 0.15 * stiffening)
        if has_middle
        else soil * (1 + stiffening)
    )
    return str(kind), velocity, float(np.sqrt(above * rock * (1 if in_rock == "nothing" else 0.7)))


def line(rng: Generator) -> Site:
    channels, spacing = int(rng.choice([24, 48, 72, 96], p=[0.3, 0.4, 0.2, 0.1])), float(rng.choice([1, 2, 2.5, 3, 5]))
    length, every = channels * spacing, int(rng.choice([2, 3, 4, 6] if channels == 24 else [4, 6, 8, 12]))
    hill, relief, slope = (
        wiggle(rng, 2 * length),
        rng.choice([0, 0.005, 0.025]) * length,
        rng.choice([0, 0, 0.08, -0.3]),
    )
    geophones, shots = spacing * np.arange(channels), spacing * (np.arange(0, channels + 1, every) - 0.5)
    if rng.random() < 0.3:
        shots = np.r_[-0.15 * length, shots, 1.15 * length]
    at = np.unique(np.r_[shots, geophones])
    heights = np.round(200 + slope * at + relief * hill(at), 2)

    def surface(x: Array) -> Array:
        return np.asarray(np.interp(x, at, heights))

    kind, velocity, rock_velocity = geology(rng, length)
    source, receiver = pairs(np.c_[shots, surface(shots)], np.c_[geophones, surface(geophones)])
    return Site(kind, source, receiver, surface, velocity, 0.38 * length, rock_velocity)


def crosshole(rng: Generator) -> Site:
    count, gap = int(rng.choice([9, 12, 18, 26])), float(rng.choice([6, 12, 20]))
    height = gap * rng.uniform(1.2, 2.5)
    depths = np.round(np.linspace(0.05 * height, height, count), 2)
    base, beds, dip = (
        log_uniform(rng, 1500, 4000),
        np.sort(rng.uniform(0.15, 0.9, rng.integers(1, 4))),
        rng.uniform(-0.25, 0.25),
    )
    steps, lateral, scatter = (
        rng.normal(0.05, 0.22, len(beds)),
        patches(rng, 1.5 * gap, 0.6 * gap),
        rng.uniform(0.01, 0.06),
    )
    centre, radius, body = (
        rng.uniform(0.3, 0.7, 2) * [gap, height],
        gap * rng.uniform(0.12, 0.25),
        rng.choice([0, -0.25, 0.2]),
    )

    def velocity(x: Array, d: Array) -> Array:
        bedding = sum(step * (d - dip * (x - gap / 2) > bed * height) for step, bed in zip(steps, beds, strict=True))
        in_body = np.hypot(x - centre[0], d - centre[1]) < radius
        return np.asarray(base * np.exp(bedding + scatter * lateral(x, d) + body * in_body))

    source, receiver = pairs(np.c_[0 * depths, -depths], np.c_[0 * depths + gap, -depths])
    return Site("crosshole", source, receiver, lambda x: 0 * x, velocity, 1.08 * height)


def downhole(rng: Generator) -> Site:
    """Shots along the ground, into one borehole and sometimes into surface geophones too."""
    length = float(rng.choice([30, 50, 80]))
    shots, depths = (
        np.linspace(0.05, 1, rng.integers(6, 14)) * length,
        np.linspace(0.03, 0.6, rng.integers(12, 25)) * length,
    )
    geophones = np.c_[0 * depths, -depths]
    if rng.random() < 0.5:
        along = (np.arange(24) + 0.37) * length / 24
        geophones = np.vstack([geophones, np.c_[along, 0 * along]])
    source, receiver = pairs(np.c_[shots, 0 * shots].round(2), geophones.round(2))
    return Site("downhole", source, receiver, lambda x: 0 * x, geology(rng, 2 * length)[1], 0.7 * length)


def pick(site: Site, time: Array, rng: Generator) -> Picks:
    """Errors grow with offset, and neighbouring traces share some. Triggers slip, and picks stray or are missing."""
    offset = np.linalg.norm(site.source - site.receiver, axis=1)
    level = np.median(time) * (
        log_uniform(rng, 0.004, 0.015) if site.kind == "crosshole" else log_uniform(rng, 0.007, 0.025)
    )
    size = level * (1 + rng.uniform(0, 1) * (offset / offset.max() - 0.4))
    drift, shared = gaussian_filter1d(rng.normal(size=len(time)), 2), rng.uniform(0, 0.6)
    time = time + size * (np.sqrt(1 - shared**2) * rng.normal(size=len(time)) + shared * drift / drift.std())
    shot = np.unique(site.source, axis=0, return_inverse=True)[1].ravel()
    if rng.random() < 0.4:
        time += rng.normal(0, level, shot.max() + 1)[shot]
    if rng.random() < 0.4:
        time += (rng.random(len(time)) < 0.03) * rng.uniform(5, 15, len(time)) * level
    stated = [None, size, np.full(len(time), level * log_uniform(rng, 0.5, 3))][rng.choice(3, p=[0.6, 0.2, 0.2])]
    kept = (time > 0) & (rng.random(len(time)) > rng.uniform(0, 0.4) * (offset / offset.max()) ** 2)
    return Picks(site.source, site.receiver, time, stated).select(kept)


def write_site(site: Site, rng: Generator, stem: Path) -> Array:
    """Writes its picks and its truth, and returns the times of its rays."""
    stations = np.vstack([site.source, site.receiver])
    left, right = stations[:, 0].min(), stations[:, 0].max()
    cell = np.sqrt((right - left) * site.depth / CELLS)
    x = np.arange(left - 3 * cell, right + 3 * cell, cell) + cell / 3
    z = np.arange(site.surface(x).min() - site.depth, site.surface(x).max() + 3 * cell, cell) + cell / 3
    xc, zc = np.meshgrid(x[:-1] + cell / 2, z[:-1] + cell / 2, indexing="ij")
    depth = site.surface(xc) - zc
    in_ground = zc - cell / 2 < np.maximum(site.surface(xc - cell / 2), site.surface(xc + cell / 2))
    velocity = np.where(in_ground, site.velocity(xc, np.maximum(depth, 0)), AIR_VELOCITY)
    grid = Grid2d(x, z, n_threads=1, method="SPM", nsnx=4, nsnz=4)
    time, paths = grid.raytrace(site.source, site.receiver, 1 / velocity, compute_L=True)
    write_sgt(stem.with_suffix(".sgt"), pick(site, time, rng))

    crossed = np.asarray(paths.sum(axis=0)).reshape(depth.shape) > 0
    reach = uniform_filter1d(np.where(crossed, depth, 0).max(axis=1), 15)
    first, last = (
        (left, right) if site.rock_velocity is None else (site.receiver[:, 0].min(), site.receiver[:, 0].max())
    )
    probe = (depth > cell) & (depth < 1.1 * reach[:, None]) & (zc > z[2]) & (xc > first) & (xc < last)
    chosen = np.sort(rng.permutation(np.flatnonzero(probe))[:TRUTH_POINTS])
    rows = np.c_[xc.flat[chosen], zc.flat[chosen], velocity.flat[chosen]]
    np.savetxt(stem.with_suffix(".truth.csv"), rows, ["%.2f", "%.2f", "%.0f"], ",", header="x,z,velocity", comments="")
    if site.rock_velocity is not None:
        at, down = np.linspace(first, last, 42)[3:-3], np.linspace(0, site.depth, 1500)
        reached = site.velocity(*np.meshgrid(at, down, indexing="ij")) >= site.rock_velocity
        true_depth = down[reached.argmax(axis=1)]
        seen = reached.any(axis=1) & (true_depth < np.interp(at, xc[:, 0], reach) + 2 * cell)
        rows = np.c_[at, site.surface(at), 0 * at + site.rock_velocity, true_depth][seen]
        if len(rows) >= LEAST_DEPTHS:
            np.savetxt(
                stem.with_suffix(".depth.csv"), rows, "%.2f", ",", header="x,surface,velocity,depth", comments=""
            )
    return np.asarray(time)


def draw(number: int, folder: Path) -> None:
    """Of every ten sites, two are between boreholes, one is from the surface to a hole, and seven are lines."""
    rng = np.random.default_rng(number)
    site = {0: crosshole, 5: downhole, 7: crosshole}.get(number % 10, line)(rng)
    write_site(site, rng, folder / f"{number}-{site.kind}")
