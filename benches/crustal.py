"""Fits to the crustal example, an ocean-bottom line and rayinvr's example line, each with its report."""

import json
from pathlib import Path

import numpy as np
from harness import Bench, NothingToRun, Verdict, call, root_mean_square, scratch, table
from provide import ROOT

# The picks, the mesh with the sea floor, and the reflector.
OCEAN_FILES = ["obs/ttimes_st30_50_ph5_8_10.dat", "obs/out.vpfd41.smesh.10.1", "obs/refl_vpfd41_P.dat"]
RAYINVR_FILES = ["rayinvr/tx7.in", "rayinvr/v7.in"]
PLAIN = ["inversion.robust=false", "inversion.delay_error=0"]
# Each case's keys, beyond those of its line. A change to the water that means nothing shows how steady a fit is.
KEYS = {
    "example": [],
    "ocean": [],
    "ocean_plain": PLAIN,
    "ocean_slower": [*PLAIN, "water.velocity=1499.99"],
    "ocean_faster": [*PLAIN, "water.velocity=1500.01"],
    "ocean_as_given": [],
    "rayinvr": [],
    "rayinvr_reflections": ["picks.reflections=[3]"],
    "rayinvr_reflectors": ["picks.reflections=[[2],[3]]"],
}


def job(bench: Bench, name: str, work: Path) -> list[object]:
    """The case's command, which is empty if its files are missing."""
    if name == "example":
        call("forward", ROOT / "configs" / "crust-survey.toml", "--out", work / "survey")
        return ["run", ROOT / "configs" / "crust.toml", f"--set=picks.file={work / 'survey' / 'synthetic.csv'}"]
    if not (files := bench.field_files(name, *(OCEAN_FILES if name.startswith("ocean") else RAYINVR_FILES))):
        return []
    picks, model = files[:2]
    if name == "ocean_as_given":
        return ["forward", model, picks, f"--set=reflector.line={files[2]}"]
    if name.startswith("ocean"):
        return ["run", picks, f"--set=water.floor={model}"]
    return ["run", picks, "--set=picks.phases=[1,5]", f"--set=picks.topography={model}"]


def moho_error(survey: Path, run: Path) -> float:
    """The RMS error of the reflector where rays are reflected, in m."""
    truth, found = table(survey / "reflector.csv"), table(run / "reflector.csv")
    found = found[found["reflections"] > 0]
    return root_mean_square(found["z"] - np.interp(found["x"], truth["x"], truth["z"]))


def main(bench: Bench) -> Verdict:
    count = 0
    for name in bench.chosen(KEYS):
        with scratch() as work:
            if not (command := job(bench, name, work)):
                continue
            done = call(*command, *(f"--set={key}" for key in KEYS[name]), "--out", work / "run", "--json")
            result = json.loads(done.output)
            figures = [f"rms {1000 * result['rms']:.0f} ms"]
            if command[0] == "run":
                figures += [f"χ² {result['chi2']:.2f}", f"{result['picks_used']} picks", f"{done.seconds:.1f} s"]
            if name == "example":
                figures.append(f"Moho to {moho_error(work / 'survey', work / 'run') / 1000:.2f} km")
        print(f"{name:21}" + ", ".join(figures))
        count += 1
    if not count:
        raise NothingToRun("none of its field files is at hand")
    return Verdict(f"{count} of the {len(KEYS)} cases")
