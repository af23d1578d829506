"""Time `run` on each line of records, and compare its section with that from people's picks.

Usage: `python benches/records.py FOLDER`. Each line in FOLDER has shots/, geometry.csv and people.csv.
"""

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np

BINARY = os.environ.get("SEISTOMO", "target/release/seistomo")
# A cell is compared if both sections have this many rays in it.
LEAST_RAYS = 3
# A line of 30 shots goes from records to report in this many seconds.
TARGET_SECONDS = 10
POSITIONS = ["source_x", "source_z", "receiver_x", "receiver_z"]


def rows(path: Path) -> list[dict[str, str]]:
    with path.open() as file:
        return list(csv.DictReader(file))


def run(source: Path, out: Path, *settings: str) -> float:
    """Invert, and return the seconds that it took."""
    started = time.perf_counter()
    flags = [f"--set={setting}" for setting in settings]
    subprocess.run([BINARY, "run", str(source), "--out", str(out), *flags], check=True, capture_output=True)
    return time.perf_counter() - started


def write_peoples_picks(line: Path, path: Path) -> None:
    places = {(row["file"], row["trace"]): row for row in rows(line / "geometry.csv")}
    with path.open("w") as file:
        table = csv.writer(file)
        table.writerow([*POSITIONS, "time"])
        for pick in rows(line / "people.csv"):
            table.writerow([*(places[pick["file"], pick["trace"]][name] for name in POSITIONS), pick["time"]])


def difference(ours: Path, theirs: Path) -> tuple[float, float, float]:
    """The median and the RMS difference of log velocity, and the share of their cells in our interval."""
    first, second = (np.genfromtxt(run / "model.csv", delimiter=",", names=True) for run in (ours, theirs))
    first = first[first["hits"] >= LEAST_RAYS]
    second = second[np.hypot(first["x"][:, None] - second["x"], first["z"][:, None] - second["z"]).argmin(axis=1)]
    first, second = first[second["hits"] >= LEAST_RAYS], second[second["hits"] >= LEAST_RAYS]
    apart = np.log(first["velocity"] / second["velocity"])
    held = (first["velocity_low"] <= second["velocity"]) & (second["velocity"] <= first["velocity_high"])
    return float(np.median(abs(apart))), float(np.sqrt(np.mean(apart**2))), float(np.mean(held))


def main(folder: Path) -> None:
    print(f"{'line':12}{'shots':>6}{'seconds':>9}{'median':>8}{'RMS':>6}{'held':>6}{'our fit':>9}{'theirs':>8}")
    slowest = 0.0
    for line in sorted(path.parent for path in folder.glob("*/people.csv")):
        with tempfile.TemporaryDirectory() as name:
            work = Path(name)
            seconds = run(line / "shots", work / "ours", f"records.geometry={line / 'geometry.csv'}")
            write_peoples_picks(line, work / "people.csv")
            run(work / "people.csv", work / "theirs", "output.report=false")
            median, rms, held = difference(work / "ours", work / "theirs")
            ours, theirs = (json.loads((work / each / "summary.json").read_text()) for each in ("ours", "theirs"))
        slowest = max(slowest, seconds)
        print(f"{line.name:12}{len(ours['shot_delays']):6}{seconds:9.1f}{median:8.0%}{rms:6.0%}{held:6.0%}"
              f"{1e3 * ours['rms']:6.1f} ms{1e3 * theirs['rms']:5.1f} ms")
    sys.exit(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
