"""The few loops over samples that making a gather needs. Arrays are [trace, sample]."""

import numpy as np
from chance import Array
from numba import njit

# On a clean trace, an onset is where the first lobe has between these shares of its height.
FAINT, PLAIN = 0.005, 0.08
# In noise it shows at this many times that noise, but at this share of its height at the latest.
SHOWS, LATEST = 3.5, 0.45


def _add(traces: Array, shapes: Array, start: Array, rate: Array, size: Array) -> None:
    """Adds to each trace its one of `shapes`, or the only one, from the sample `start` on and at this `rate`."""
    for trace in range(len(traces)):
        shape = shapes[trace % len(shapes)]
        for sample in range(max(int(np.ceil(start[trace])), 0), traces.shape[1]):
            at = (sample - start[trace]) * rate[trace]
            below = int(at)
            if below + 1 >= len(shape):
                break
            traces[trace, sample] += size[trace] * (shape[below] + (at - below) * (shape[below + 1] - shape[below]))


def _resonate(traces: Array, period: Array, damping: Array, is_geophone: bool) -> None:
    """Passes each trace through a mass on a spring. A geophone cuts slow waves, and a loose spike fast ones."""
    for trace in range(len(traces)):
        k = np.tan(np.pi / max(period[trace], 2.5))
        norm = 1 / (1 + 2 * damping[trace] * k + k * k)
        outer, inner = (norm, -2 * norm) if is_geophone else (k * k * norm, 2 * k * k * norm)
        first, second = 2 * (k * k - 1) * norm, (1 - 2 * damping[trace] * k + k * k) * norm
        near, far = 1e-30, 0.0
        for sample in range(traces.shape[1]):
            value = traces[trace, sample] + 1e-30
            traces[trace, sample] = out = outer * value + near
            near, far = inner * value - first * out + far, outer * value - second * out


def _first_lobes(traces: Array, noise: Array, rays: Array, period: float) -> Array:
    """For each clean trace: the onset to learn, its first lobe's height and sign, and its first cycle's length.

    The onset is the ray's time, unless the lobe is by then `PLAIN`, or does not yet show above the `noise`.
    """
    found = np.zeros((4, len(traces)))
    for trace in range(len(traces)):
        ray, values = rays[trace], traces[trace]
        found[0, trace] = ray
        first, end = max(int(ray - 0.4 * period), 0), int(ray + 0.35 * period) + 2
        if ray < 0 or end >= len(values) or not values[first:end].any():
            continue
        sizes, before = np.abs(values[first:end]), noise[trace, first : int(ray) + 2]
        # The eye follows a drift.
        hidden = SHOWS * np.std(before - np.linspace(before[0], before[-1], len(before))) / sizes.max()
        shown, plain = [
            first + np.argmax(sizes >= share * sizes.max()) for share in (min(np.hypot(FAINT, hidden), LATEST), PLAIN)
        ]
        turns, sample = 0, plain
        while sample + 1 < len(values) and turns < 2:
            sample += 1
            turns += values[sample] * values[sample - 1] < 0
        found[0, trace], found[1, trace] = max(min(ray, plain - 0.5), shown - 0.5), sizes.max()
        found[2, trace], found[3, trace] = np.sign(values[plain]), sample + 2 - plain
    return found


add, resonate, first_lobes = (njit(loop, fastmath=True) for loop in (_add, _resonate, _first_lobes))
