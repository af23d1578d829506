"""Carry plans out, and set the bands that they leave against those that were foreseen."""

import json
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from itertools import combinations
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import NO_REPORT, THREADS, Bench, Verdict, call, over, scratch, table
from picks import Array, read_sgt, write_sgt
from provide import CACHE, install
from scipy.stats import spearmanr
from truth import BURIED_GEOLOGIES, drawn_files

# The targets: the factor between a foreseen band and the real one, the rank correlation of layouts, and the share of
# other pairs of shots that the chosen pair does as well as.
FACTOR, RANKING, BEATEN = 1.25, 0.8, 0.7
# Each guess, as its layers and the velocity of its rock.
GUESSES = {
    "valley": ("{velocity=550,gradient=20,bottom=[[0,-9],[45,-10],[70,-16],[110,-8]]},{velocity=3200}", 1900),
    "weathered": ("{velocity=350,gradient=90,thickness=3},{velocity=900,gradient=70}", 1800),
    "dipping": ("{velocity=400,thickness=3},{velocity=1500,gradient=15,thickness=9,dip=2},{velocity=4000}", 2700),
}
LAYOUTS = "geophones=[24,48]\ngeophone_spacing=[3,5]\nshots=[3,7,13]\ntolerance=2"
SURVEYS, OTHER_PAIRS = 3, 12
# With fewer shots, a site has too few pairs to choose among.
FEWEST_SHOTS = 9


class Outcome(NamedTuple):
    """Mean half-widths, in m: with the end shots, foreseen and real with the chosen pair, and with other pairs."""

    before: float
    foreseen: float
    real: float
    others: Array


def real_band(picks: Path, velocity: float, run: Path) -> float:
    """The band that `run` leaves between the outer geophones, from its export and not from `plan`."""
    call("run", picks, "--out", run, "--threads", 1, NO_REPORT)
    call("export", run, "--depth-to", velocity, "--threads", 1)
    depths = np.genfromtxt(next(run.glob("export/depth_to_*.csv")), delimiter=",", names=True)
    geophones, cells = read_sgt(picks).receiver[:, 0], table(run / "model.csv")
    under = depths[(geophones.min() <= depths["x"]) & (depths["x"] <= geophones.max())]
    bottom = np.ptp(cells["z"][cells["x"] == cells["x"][0]])
    return float(np.mean(np.nan_to_num(under["depth_high"], nan=bottom) - under["depth_low"]) / 2)


def planned(folder: Path, *arguments: object) -> dict[str, Any]:
    call("plan", *arguments, "--out", folder, NO_REPORT)
    return dict(json.loads((folder / "plan.json").read_text()))


def layouts(name: str) -> tuple[float, float]:
    """The mean factor between the foreseen and the real bands of a guess's layouts, and their rank correlation."""
    layers, rock = GUESSES[name]
    ground = f"model.layers=[{layers}]\nforward.noise=0.001\n"

    def surveyed(layout: dict[str, Any], seed: int) -> float:
        count, spacing = layout["geophones"], layout["geophone_spacing"]
        interval = count * spacing / (layout["shots"] - 1)
        spread = f"geophones={count}\ngeophone_spacing={spacing}\nshot_interval={interval}"
        with scratch() as work:
            (work / "survey.toml").write_text(f"{ground}forward.figure=false\n[spread]\n{spread}")
            call("forward", work / "survey.toml", "--seed", seed, "--out", work / "survey", "--threads", 1)
            return real_band(work / "survey" / "synthetic.sgt", rock, work / "run")

    with scratch() as work, ThreadPoolExecutor(THREADS) as pool:
        (work / "plan.toml").write_text(f"{ground}[plan]\nrock_velocity={rock}\n{LAYOUTS}")
        tried = planned(work / "plan", work / "plan.toml")["layouts"]
        real = np.array(list(pool.map(lambda layout: np.mean([surveyed(layout, n) for n in range(SURVEYS)]), tried)))
    foreseen = np.array([layout["band"] for layout in tried])
    factor, ranking = float(np.exp(np.mean(np.abs(np.log(foreseen / real))))), float(spearmanr(foreseen, real)[0])
    print(f"{name:24} {len(tried)} layouts within a factor of {factor:.2f}; rank correlation {ranking:.2f}")
    return factor, ranking


def next_shots(site: Path) -> Outcome:
    """Only the two end shots of a site are kept, and `plan` chooses two more among the rest."""
    picks, rock = read_sgt(site), float(table(site.with_suffix(".depth.csv"))["velocity"][0])
    first, *inner, last = np.unique(picks.source[:, 0])
    with scratch() as work:

        def band(*added: float) -> float:
            write_sgt(work / "kept.sgt", picks.select(np.isin(picks.source[:, 0], [first, last, *added])))
            return real_band(work / "kept.sgt", rock, work / "run")

        before, among = band(), f"--among={','.join(map(str, inner))}"
        chosen = planned(work / "plan", work / "run", "--add", 2, "--depth-to", rock, among, "--threads", 1)["shots"]
        pairs = np.random.default_rng(0).permutation(list(combinations(inner, 2)))[:OTHER_PAIRS]
        real, others = band(*(shot["x"] for shot in chosen)), np.array([band(*pair) for pair in pairs])
    print(f"{site.stem:24} from {before:.2f} m to {real:.2f}, foreseen {chosen[-1]['band']:.2f}")
    return Outcome(before, chosen[-1]["band"], real, others)


def main(bench: Bench) -> Verdict:
    install("ttcrpy")
    from geologies.buried import KINDS
    from geologies.ground import draw

    files = drawn_files(bench, BURIED_GEOLOGIES, partial(draw, KINDS), CACHE / "buried")
    factor, ranking = np.mean([layouts(name) for name in GUESSES], axis=0)
    with ThreadPoolExecutor(THREADS) as pool:
        sites = [site for site in files if len(np.unique(read_sgt(site).source[:, 0])) >= FEWEST_SHOTS]
        outcomes = list(pool.map(next_shots, sites))
    apart = np.exp(np.median([abs(np.log(each.foreseen / each.real)) for each in outcomes]))
    unchanged = np.exp(np.median([abs(np.log(each.before / each.real)) for each in outcomes]))
    beaten = np.mean([each.others >= each.real for each in outcomes])
    figure = (
        f"layouts within a factor of {factor:.2f}, rank correlation {ranking:.2f}; on {len(sites)} sites, next shots"
        f" within {apart:.2f} (the band before them: {unchanged:.2f}), and as good as {beaten:.0%} of other pairs"
    )
    holds = max(factor, apart) <= FACTOR and ranking >= RANKING and beaten >= BEATEN
    return over(len(files), len(BURIED_GEOLOGIES), figure, bool(holds))
