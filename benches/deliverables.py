"""Tie sections to drillers' holes and measure their rock, on the kinds of ground that are held out.

Like `held_out`, it prints only its totals.
"""

from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import NO_REPORT, THREADS, Bench, Verdict, call, rows, scratch, summary, table
from picks import Array
from provide import current
from truth import depth_scores, held_out_files

# Where the holes are among a site's true depths, and the error of a driller's log, as a fraction.
PLACES, LOGGING_ERROR = (0.15, 0.5, 0.85), 0.05
# A wrong hole has stopped on a boulder, this fraction of the way down.
BOULDER = 0.5
# The formation level lies below the usual top of the rock by this fraction of its depth.
CUT = 0.25


class Outcome(NamedTuple):
    """Depth errors are in percent of the mean depth, and the area's in percent of the rock that is cut."""

    untied_error: float
    tied_error: float
    tied_held: float
    velocity_held: bool
    false_alarms: float
    boulder_found: bool
    area_error: float
    area_held: bool


def drilled(picks: Path, holes: Array, run: Path) -> dict[str, Any]:
    listed = ",".join(f"{{x={x},depth={depth}}}" for x, depth in holes)
    call("run", picks, "--out", run, "--threads", 1, NO_REPORT, f"--set=known.depths=[{listed}]")
    return summary(run)


def true_area(picks: Path, velocity: float, level: float) -> float:
    """Of the ground above `level` and between the outer geophones that is at least as fast as `velocity`."""
    from geologies.ground import site_on
    from geologies.held_out import KINDS

    number = int(picks.stem.split("-")[0])
    site = site_on(KINDS[number % len(KINDS)], np.random.default_rng([number, 1]))
    x = np.linspace(site.receiver[:, 0].min(), site.receiver[:, 0].max(), 400)
    cut = np.maximum(site.surface(x) - level, 0)
    depths = np.outer(cut, (np.arange(400) + 0.5) / 400)
    is_rock = site.velocity(np.broadcast_to(x[:, None], depths.shape), depths) >= velocity
    return float(np.mean(cut * is_rock.mean(axis=1)) * np.ptp(x))


def outcome(picks: Path) -> Outcome:
    truth = table(picks.with_suffix(".depth.csv"))
    velocity, chosen = float(truth["velocity"][0]), truth[[int(place * len(truth)) for place in PLACES]]
    errors = np.random.default_rng(int(picks.stem.split("-")[0])).normal(1, LOGGING_ERROR, len(PLACES))
    holes = np.column_stack([chosen["x"], chosen["depth"] * errors])
    level = float(np.median(truth["surface"] - (1 + CUT) * truth["depth"]))
    with scratch() as work:
        call("run", picks, "--out", work / "untied", "--threads", 1, NO_REPORT)
        untied = depth_scores(work / "untied", truth, current())
        classes = f'--set=output.classes=[{{name="Soil",below={velocity}}},{{name="Rock"}}]'
        call("export", work / "untied", "--to", "tables", classes, f"--set=output.formation_level={level}")
        rock = rows(work / "untied" / "export" / "quantities.csv")[1]

        found = drilled(picks, holes, work / "tied")
        agreed, truth["velocity"] = found["drilled_rock"], found["drilled_rock"]["velocity"]
        tied = depth_scores(work / "tied", truth, current())
        holes[1, 1] *= BOULDER
        wrong = drilled(picks, holes, work / "wrong")["boreholes"][1]
    area = true_area(picks, velocity, level)
    return Outcome(
        untied["depth"],
        tied["depth"],
        tied["depth_held"],
        agreed["velocity_low"] <= velocity <= agreed["velocity_high"],
        float(np.mean([bool(hole["remark"]) for hole in found["boreholes"]])),
        bool(wrong["remark"]),
        100 * abs(float(rock["area"]) / area - 1),
        float(rock["area_low"]) <= area <= float(rock["area_high"]),
    )


def main(bench: Bench) -> Verdict:
    files = held_out_files(bench)
    with ThreadPoolExecutor(THREADS) as pool:
        outcomes = list(pool.map(outcome, [file for file in files if file.with_suffix(".depth.csv").exists()]))
    mean, area_error = Outcome(*np.mean(outcomes, axis=0)), np.median([each.area_error for each in outcomes])
    return Verdict(
        f"on {len(outcomes)} sites, the depth error falls from {mean.untied_error:.1f} % at the true velocity to"
        f" {mean.tied_error:.1f} % with three holes and none, and the band holds {mean.tied_held:.0%};"
        f" the velocity's interval holds {mean.velocity_held:.0%}; {mean.false_alarms:.0%} of true holes and"
        f" {mean.boulder_found:.0%} of boulders are contradicted; the area of rock is {area_error:.0f} % off (median),"
        f" and its range holds {mean.area_held:.0%}"
    )
