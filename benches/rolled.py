"""Score sections and intervals on roll-along lines, whose pilots take most of their steps on a sample.

Each line joins twelve independent grounds of one kind, so it changes more along its length than most real ones do.
Its times come from `forward` on fine cells, since ttcrpy would take minutes for each.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from harness import THREADS, Bench, Verdict, call, scratch, table
from picks import Array, placeholders, write_sgt
from provide import install
from scipy.ndimage import maximum_filter1d
from truth import Scores, score

# The longest offset, in m, and how many times it goes into the line.
REACH, LENGTHS = 96.0, 12
# The spacing of the geophones and of the shots, and the size and depth of the cells that are traced, in m.
GEOPHONES, SHOTS, CELL, DEPTH = 2.0, 6.0, 0.5, 40.0
# One ground gives way to the next over this fraction of the longest offset.
TRANSITION = 0.5
KINDS_OF_GROUND = 14


def velocities(number: int, x: Array, depth: Array) -> Array:
    from geologies import buried, development

    rng, total = np.random.default_rng([number, 2]), np.zeros(x.shape)
    for length in range(LENGTHS):
        along = x / REACH - length
        inside = np.minimum(along if length else 1, 1 - along if length < LENGTHS - 1 else 1)
        share = np.clip(inside / TRANSITION + 0.5, 0, 1)
        velocity = [*development.KINDS, *buried.KINDS][number](rng, REACH)[0]
        total[share > 0] += share[share > 0] * np.log(velocity(REACH * along[share > 0], depth[share > 0]))
    return np.asarray(np.exp(total))


def draw(number: int, folder: Path) -> Path:
    """Writes the picks and the truth of a line, and returns the path of the picks."""
    from sites import TRUTH_POINTS, Site, pick

    rng, end = np.random.default_rng(number), LENGTHS * REACH
    x, depth = np.meshgrid(np.arange(CELL / 2, end, CELL), np.arange(CELL / 2, DEPTH, CELL), indexing="ij")
    cells = np.c_[x.ravel(), -depth.ravel(), velocities(number, x, depth).ravel()]
    np.savetxt(folder / "model.csv", cells, "%.6g", ",", header="x,z,velocity", comments="")
    shot, geophone = np.meshgrid(np.arange(0, end + 1, SHOTS), np.arange(1, end, GEOPHONES), indexing="ij")
    source, receiver = (np.c_[at, 0 * at] for at in (each[abs(shot - geophone) < REACH] for each in (shot, geophone)))
    write_sgt(folder / "line.sgt", placeholders(source, receiver))
    call("forward", folder / "model.csv", folder / "line.sgt", "--out", folder / "traced", "--matrix")
    site = Site("line", source, receiver, np.zeros_like, np.add, DEPTH)
    write_sgt(folder / "line.sgt", pick(site, table(folder / "traced" / "picks.csv")["predicted"], rng))

    crossed = table(folder / "traced" / "model.csv")["hits"].reshape(x.shape) > 0
    reach = maximum_filter1d(np.where(crossed, depth, 0).max(axis=1), round(SHOTS / CELL))
    probes = rng.permutation(np.flatnonzero((depth > CELL) & (depth < reach[:, None])))[: LENGTHS * TRUTH_POINTS]
    np.savetxt(folder / "line.truth.csv", cells[probes], "%.6g", ",", header="x,z,velocity", comments="")
    return folder / "line.sgt"


def scores(number: str) -> Scores:
    with scratch() as work:
        return score(draw(int(number), work), of_baseline=False)


def main(bench: Bench) -> Verdict:
    install("ttcrpy")
    numbers = bench.chosen(map(str, range(KINDS_OF_GROUND)))
    with ThreadPoolExecutor(THREADS) as pool:
        lines = dict(zip(numbers, pool.map(scores, numbers), strict=True))
    for number, own in lines.items():
        print(f"{number:3} error {own['error']:5.1f} %; the interval holds {own['held']:4.0%}")
    error, held = (np.mean([own[key] for own in lines.values()]) for key in ("error", "held"))
    return Verdict(f"on {len(lines)} lines, error {error:.1f} %; intervals hold {held:.0%} of velocities")
