"""Score the whole way from elastic shot records to a depth, beside the same sites from a person's picks.

Those picks are the rays' times with a person's errors added, and show what the ground allows.
"""

import shutil
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
from harness import NO_REPORT, THREADS, Bench, Verdict, call, geometric_mean, over, rows, scratch
from picking import times
from provide import CACHE, current, install
from truth import Scores, run_scores, score

SITES = range(20)
# The targets: the greatest ratios of the model's and the depth's errors to those from picks; the shares of the truth
# that the intervals hold, over all and on every site; and the share of the rays' times within the picks' errors.
ERROR_RATIO, DEPTH_RATIO, HELD, WORST_HELD, WITHIN_ERRORS = 1.15, 1.2, (0.85, 0.96), 0.5, 0.8
# Nine in ten normal errors are within so many deviations.
DEVIATIONS = 1.645


def drawn(number: int) -> Path:
    """The folder of a site's records, which is kept once it is whole."""
    from waves import draw

    folder = CACHE / "waves" / str(number)
    if not folder.exists():
        print(f"drawing site {number}")
        shutil.rmtree(folder.with_suffix(".part"), ignore_errors=True)
        draw(number, folder.with_suffix(".part"))
        folder.with_suffix(".part").rename(folder)
    return next(folder.glob("*/rays.csv")).parent


def from_records(site: Path) -> Scores:
    with scratch() as run:
        geometry = f"--set=records.geometry={site / 'geometry.csv'}"
        call("run", site / "shots", geometry, "--out", run, "--threads", 1, NO_REPORT)
        true, used = times(site / "rays.csv"), [row for row in rows(run / "picks.csv") if row["used"] == "1"]
        misses = [abs(float(row["time"]) - true[row["file"], int(row["trace"])]) / float(row["error"]) for row in used]
        within = float(np.mean(np.less(misses, DEVIATIONS)))
        return run_scores(run, site.with_suffix(".sgt"), current()) | {"within": within}


def main(bench: Bench) -> Verdict:
    install("ttcrpy", "numba")
    sites = [drawn(int(number)) for number in bench.chosen(map(str, SITES))]
    with ThreadPoolExecutor(THREADS) as pool:
        ours = list(pool.map(from_records, sites))
        ideal = list(pool.map(lambda site: score(site.with_suffix(".sgt"), of_baseline=False), sites))
    for site, records, picks in zip(sites, ours, ideal, strict=True):
        print(f"{site.name:14} error {records['error']:5.1f} % ({picks['error']:5.1f}); held {records['held']:4.0%}")

    def mean(scores: list[Scores], key: str) -> float:
        return float(np.mean([each[key] for each in scores if key in each]))

    error = geometric_mean([records["error"] / picks["error"] for records, picks in zip(ours, ideal, strict=True)])
    depth, shares = mean(ours, "depth") / mean(ideal, "depth"), [mean(ours, key) for key in ("held", "depth_held")]
    worst, within = min(each["held"] for each in ours), mean(ours, "within")
    figure = (
        f"error {error:.2f} and depth {depth:.2f} of those from picks; intervals hold {shares[0]:.0%} (depths"
        f" {shares[1]:.0%}), and {worst:.0%} on the worst site; pick errors hold {within:.0%}"
    )
    holds = error <= ERROR_RATIO and depth <= DEPTH_RATIO and worst >= WORST_HELD and within >= WITHIN_ERRORS
    return over(len(sites), len(SITES), figure, holds and all(HELD[0] <= share <= HELD[1] for share in shares))
