"""Score the default inversion beside pyGIMLi's, on the sites that set no default. It prints only totals."""

import json
from pathlib import Path

import numpy as np
from cases import Case
from harness import Bench, Verdict, geometric_mean, over, table
from picks import read_sgt
from provide import install
from quality import MEAN_RATIO
from truth import HELD_OUT_GEOLOGIES, held_out_files, score_all

# That of pyGIMLi's field example, and the one that does best on most of the synthetic cases of quality.py.
SETTINGS = ["manual", "smooth"]


def peer_errors(picks: Path) -> list[float]:
    """pyGIMLi's error with each setting. They take a minute, so they are kept with the site."""
    kept = picks.with_name("pygimli.json")
    if not kept.exists():
        install("pygimli")
        from pygimli_peer import invert

        case = Case("site", read_sgt(picks), table(picks.with_suffix(".truth.csv")))
        kept.write_text(json.dumps({setting: invert(case, setting, threads=1) for setting in SETTINGS}))
    return [json.loads(kept.read_text())[setting][0] for setting in SETTINGS]


def main(bench: Bench) -> Verdict:
    files = held_out_files(bench)
    ours = np.array([scores["error"] for scores in score_all(files, of_baseline=False).values()])
    theirs = np.array([peer_errors(picks) for picks in files])
    best = theirs.min(axis=1)
    print(f"seistomo: error {ours.mean():.1f} %")
    for name, errors in (*zip(SETTINGS, theirs.T, strict=True), ("the better on each site", best)):
        ratios = ours / errors
        print(
            f"pyGIMLi, {name}: error {errors.mean():.1f} %; ours is {geometric_mean(list(ratios)):.2f} times that,"
            f" less on {np.sum(ratios < 1)} sites, and {ratios.max():.2f} times at worst"
        )
    ratio = geometric_mean(list(ours / best))
    return over(len(files), len(HELD_OUT_GEOLOGIES), f"model error {ratio:.2f} of tuned pyGIMLi", ratio <= MEAN_RATIO)
