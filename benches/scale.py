"""How cost grows with a roll-along line's length.

Times follow the delay-time model of three layers of slowly changing thickness, with 1 ms of noise.
"""

import numpy as np
from harness import NO_REPORT, Bench, Outcome, Verdict, call, scratch, summary
from picks import Array, Picks, write_sgt

# Split spreads, with spacings in m.
CHANNELS, GEOPHONE_SPACING, SHOT_SPACING = 200, 2.0, 8.0
# The shots of lines of 10,000, 100,000 and a million picks.
SHORT, LONG, LONGEST = 50, 500, 5000
SLOWNESS, NOISE = 1 / np.array([500.0, 1600.0, 3800.0]), 0.001
# The targets: the growth of time and memory with ten times the line, and the misfit over the noise.
GROWTH, MISFIT = 13, 1.25
# And for a million picks, in s and GB.
MILLION_SECONDS, MILLION_GIGABYTES = 60, 1.5


def delay(x: Array, refractor: int) -> Array:
    """Σ hⱼ √(sⱼ² − s²) over the layers above the refractor, in s, with thickness h (m) and slowness s (s/m)."""
    thickness = [5 + 1.5 * np.sin(x / 37), 14 + 4 * np.sin(x / 83 + 1)]
    return np.asarray(
        sum(thickness[j] * np.sqrt(SLOWNESS[j] ** 2 - SLOWNESS[refractor] ** 2) for j in range(refractor))
    )


def survey(source: Array, receiver: Array) -> Picks:
    """Noisy first arrivals between places along level ground."""
    arrivals = [abs(source - receiver) * s + delay(source, n) + delay(receiver, n) for n, s in enumerate(SLOWNESS)]
    time = np.min(arrivals, axis=0) + np.random.RandomState(0).normal(0, NOISE, len(source))
    picks = Picks(np.c_[source, 0 * source], np.c_[receiver, 0 * receiver], time, np.full(len(time), NOISE))
    return picks.select(time > 0)


def line(shots: int) -> Picks:
    source = np.repeat(SHOT_SPACING * np.arange(shots), CHANNELS)
    offsets = GEOPHONE_SPACING * (np.arange(CHANNELS) - (CHANNELS - 1) / 2)
    return survey(source, source + np.tile(offsets, shots))


def run(shots: int) -> tuple[Outcome, bool]:
    """The cost, and whether the picks were fitted to their noise."""
    with scratch() as work:
        write_sgt(work / "picks.sgt", line(shots))
        cost = call("run", work / "picks.sgt", "--out", work / "run", NO_REPORT)
        result = summary(work / "run")
    print(
        f"{result['picks_used']} picks, {result['cells']} cells: {cost.seconds:.1f} s, "
        f"{cost.megabytes:.0f} MB, rms {1000 * result['rms']:.2f} ms"
    )
    return cost, result["rms"] < MISFIT * NOISE


def main(_: Bench) -> Verdict:
    (small, small_fits), (large, large_fits) = run(SHORT), run(LONG)
    time, memory = large.seconds / small.seconds, large.megabytes / small.megabytes
    figure = f"ten times the line costs {time:.1f} times the time and {memory:.1f} times the memory"
    return Verdict(figure, max(time, memory) <= GROWTH and small_fits and large_fits)


def million(_: Bench) -> Verdict:
    cost, fits = run(LONGEST)
    gigabytes = cost.megabytes / 1024
    holds = fits and cost.seconds <= MILLION_SECONDS and gigabytes <= MILLION_GIGABYTES
    return Verdict(f"{cost.seconds:.0f} s and {gigabytes:.1f} GB", holds)
