"""Score automatic picks against people's, with no setting tuned to a line.

A trace that a person picked and we did not counts as not within 2 ms. A blunder is a pick over 5 ms from theirs.
"""

from collections.abc import Iterable
from pathlib import Path

import numpy as np
from harness import Bench, NothingToRun, Verdict, call, over, rows, scratch

# In s: picks this close agree, and picks this far apart are of different arrivals.
CLOSE, BLUNDER = 0.002, 0.005
# The targets, as shares of the picks.
CLOSE_SHARE, BLUNDER_SHARE = 0.78, 0.05
# The share that ObsPy's AIC picker, trace by trace, was recorded to get close on each line. It had the best of 12
# settings for each, and a search window taken from the people's picks, so it is flattered.
AIC_SCORES = {"pyrefra": 0.82, "refrapy": 0.78, "metzabok": 0.31, "tzibana": 0.38, "scp": 0.65, "graphseg2": 0.76}


def lines(bench: Bench, names: Iterable[str]) -> list[Path]:
    """The folders of those lines of records that are at hand."""
    found = []
    for name in bench.chosen(names):
        parts = (f"records/{name}/{part}" for part in ("shots", "geometry.csv", "people.csv"))
        if files := bench.field_files(name, *parts):
            found.append(files[0].parent)
    if not found:
        raise NothingToRun("none of its field files is at hand")
    return found


def times(path: Path) -> dict[tuple[str, int], float]:
    picked = (row for row in rows(path) if row["time"] and row.get("valid") != "0")
    return {(Path(row["file"]).name, int(row["trace"])): float(row["time"]) for row in picked}


def score(line: Path) -> tuple[float, float, float]:
    """The shares of close picks and of blunders, and the seconds that picking took."""
    with scratch() as work:
        cost = call("pick", line / "shots", f"--set=records.geometry={line / 'geometry.csv'}", "--out", work)
        ours = times(work / "picks.csv")
    apart = np.array([abs(ours.get(trace, np.nan) - time) for trace, time in times(line / "people.csv").items()])
    return float(np.mean(apart <= CLOSE)), float(np.mean(apart[~np.isnan(apart)] > BLUNDER)), cost.seconds


def main(bench: Bench) -> Verdict:
    found, scores = lines(bench, AIC_SCORES), []
    print(f"{'line':12}{'in 2 ms':>8}{'AIC':>6}{'blunders':>10}{'seconds':>9}")
    for line in found:
        close, blunders, seconds = score(line)
        scores.append((close, blunders, AIC_SCORES[line.name]))
        print(f"{line.name:12}{close:8.0%}{AIC_SCORES[line.name]:6.0%}{blunders:10.0%}{seconds:9.1f}")
    close, blunders, aic = np.mean(scores, axis=0)
    figure = f"{close:.0%} of people's picks matched within 2 ms (tuned AIC: {aic:.0%}); {blunders:.0%} blunders"
    return over(len(found), len(AIC_SCORES), figure, close >= CLOSE_SHARE and blunders <= BLUNDER_SHARE)
