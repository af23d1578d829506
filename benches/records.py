"""Time `run` on each line of records, and compare its section with that from people's picks."""

import csv
from pathlib import Path

import numpy as np
from harness import LEAST_RAYS, NO_REPORT, Bench, Verdict, call, over, rows, scratch, summary, table
from picking import AIC_SCORES, lines

# Its authors picked about 4 ms after the onset, so its section is compared but its picks are not scored.
LATE_LINE = "houghall"
# A line of 30 shots goes from records to report in this many seconds.
TARGET_SECONDS = 10
POSITIONS = ["source_x", "source_z", "receiver_x", "receiver_z"]


def write_peoples_picks(line: Path, path: Path) -> None:
    places = {(row["file"], row["trace"]): row for row in rows(line / "geometry.csv")}
    with path.open("w") as file:
        writer = csv.writer(file)
        writer.writerow([*POSITIONS, "time"])
        for pick in rows(line / "people.csv"):
            writer.writerow([*(places[pick["file"], pick["trace"]][name] for name in POSITIONS), pick["time"]])


def difference(ours: Path, theirs: Path) -> tuple[float, float, float]:
    """The median and the RMS difference of log velocity, and the share of their cells in our interval."""
    first, second = (table(run / "model.csv") for run in (ours, theirs))
    first = first[first["hits"] >= LEAST_RAYS]
    second = second[np.hypot(first["x"][:, None] - second["x"], first["z"][:, None] - second["z"]).argmin(axis=1)]
    first, second = first[second["hits"] >= LEAST_RAYS], second[second["hits"] >= LEAST_RAYS]
    apart = np.log(first["velocity"] / second["velocity"])
    held = (first["velocity_low"] <= second["velocity"]) & (second["velocity"] <= first["velocity_high"])
    return float(np.median(abs(apart))), float(np.sqrt(np.mean(apart**2))), float(np.mean(held))


def main(bench: Bench) -> Verdict:
    names = [*AIC_SCORES, LATE_LINE]
    found, slowest = lines(bench, names), 0.0
    print(f"{'line':12}{'shots':>6}{'seconds':>9}{'median':>8}{'RMS':>6}{'held':>6}{'our fit':>9}{'theirs':>8}")
    for line in found:
        with scratch() as work:
            geometry = f"--set=records.geometry={line / 'geometry.csv'}"
            seconds = call("run", line / "shots", geometry, "--out", work / "ours").seconds
            write_peoples_picks(line, work / "people.csv")
            call("run", work / "people.csv", "--out", work / "theirs", NO_REPORT)
            median, rms, held = difference(work / "ours", work / "theirs")
            ours, theirs = summary(work / "ours"), summary(work / "theirs")
        slowest = max(slowest, seconds)
        print(
            f"{line.name:12}{len(ours['shot_delays']):6}{seconds:9.1f}{median:8.0%}{rms:6.0%}{held:6.0%}"
            f"{1e3 * ours['rms']:6.1f} ms{1e3 * theirs['rms']:5.1f} ms"
        )
    return over(len(found), len(names), f"the slowest line takes {slowest:.1f} s", slowest <= TARGET_SECONDS)
