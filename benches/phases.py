"""Two reflectors, anisotropy, and S beside P, on random grounds that `forward` simulates on fine cells."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from harness import LEAST_RAYS, NO_REPORT, THREADS, Bench, Verdict, call, positions, sample, scratch, summary, table
from numpy.random import Generator

GROUNDS = 24
Scores = dict[str, float]


def simulate(work: Path, name: str, job: str, seed: int) -> Path:
    """The picks of `job`, which ends in its [forward] section."""
    (work / f"{name}.toml").write_text(f"{job}\nseed = {seed}\nfigure = false\n")
    call("forward", work / f"{name}.toml", "--out", work / name, "--threads", 1)
    return next((work / name).glob("synthetic.*"))


def invert(picks: Path, run: Path, *keys: str) -> dict[str, Any]:
    call("run", picks, "--out", run, "--threads", 1, NO_REPORT, *(f"--set={key}" for key in keys))
    return summary(run)


def wavy(rng: Generator, length: float, depth: float, relief: float) -> list[list[float]]:
    """A bottom with one or two swells, whose height is the fraction `relief` of its depth."""
    x = np.linspace(0, length, 41)
    z = -depth * (1 + relief * np.sin(2 * np.pi * (rng.uniform(0.7, 2) * x / length + rng.random())))
    return [[float(at), float(level)] for at, level in zip(x, z, strict=True)]


def layer(velocity: float, gradient: float = 0, more: str = "") -> str:
    return f"[[model.layers]]\nvelocity = {velocity}\ngradient = {gradient}\n{more}\n"


def reflectors(rng: Generator, work: Path, seed: int) -> Scores:
    """A crust under sediment, with a jump of 2 to 10 % at its middle."""
    upper, lower = wavy(rng, 2e5, rng.uniform(11e3, 19e3), 0.12), wavy(rng, 2e5, rng.uniform(28e3, 38e3), 0.08)
    crust, rise = rng.uniform(5600, 6000), rng.uniform(0.01, 0.03)
    job = "[grid]\ncell_size = 1000\ntop_thickness = 250\ndepth = 55000\n"
    job += layer(rng.uniform(3500, 5000), 0.3, f"bottom = {wavy(rng, 2e5, rng.uniform(500, 2500), 0.4)}")
    job += layer(crust, rise, f"reflects = true\nbottom = {upper}")
    job += layer((crust + 15e3 * rise) * rng.uniform(1.02, 1.1), 0.015, f"reflects = true\nbottom = {lower}")
    job += layer(8000, 0.003) + "[spread]\ngeophones = 51\ngeophone_spacing = 4000\nshot_interval = 33000\n"
    job += f"reflection_offsets = [{rng.uniform(2e4, 6e4)}, 120000]\n[forward]\nnoise = {rng.uniform(0.03, 0.08)}"
    invert(simulate(work, "ground", job, seed), work / "run")
    found, scores = table(work / "run" / "reflector.csv"), {}
    for number, (name, line) in enumerate([("upper", np.array(upper)), ("lower", np.array(lower))], 1):
        own = found[(found["reflector"] == number) & (found["reflections"] > 0)]
        truth = -np.interp(own["x"], line[:, 0], line[:, 1])
        scores[f"{name} depth error, %"] = 100 * np.mean(abs(own["depth"] / truth - 1))
        scores[f"{name} held, %"] = 100 * np.mean((own["depth_low"] <= truth) & (truth <= own["depth_high"]))
    return scores


def anisotropy(rng: Generator, work: Path, seed: int) -> Scores:
    """Dipping beds and a body between two holes, with an ellipse and without."""
    gap, velocity, dip = rng.uniform(6, 20), rng.uniform(1500, 4000), rng.uniform(-15, 15)
    height, ratio, tilt = gap * rng.uniform(1, 2.5), rng.uniform(1.05, 1.3), rng.uniform(-40, 40)
    ground = ""
    for _ in range(rng.integers(1, 5)):
        ground += layer(velocity * np.exp(rng.normal(0, 0.15)), more=f"thickness = {height / 4.5}\ndip = {dip}")
    ground += layer(velocity) + f"[[model.bodies]]\nvelocity = {velocity * rng.uniform(0.75, 1.2)}\n"
    ground += f"centre = [{gap * rng.uniform(0.3, 0.7)}, {-height * rng.uniform(0.3, 0.7)}]\nradius = {gap / 6}\n"
    stations = f"top = {height / 20}, bottom = {height}, spacing = {height / rng.integers(10, 26)}"
    ground += f"[spread]\nboreholes = [{{ x = 0, {stations}, holds = 'shots' }}, "
    ground += f"{{ x = {gap}, {stations}, holds = 'receivers' }}]\n"
    ground += f"[grid]\ncell_size = {gap / 100}\n[forward]\nnoise = {rng.uniform(0.004, 0.015) * gap / velocity}"
    bedded = f"[model]\nanisotropy = {{ ratio = {ratio}, tilt = {tilt} }}\n{ground}"
    found, none = (
        invert(simulate(work, "ground", job, seed), work / "run")["anisotropy"] for job in (bedded, ground)
    )
    scores = {"found, %": 100.0 * (found["ratio"] > 1), "invented, %": 100.0 * (none["ratio"] > 1)}
    scores["ratio error"] = abs(found["ratio"] - ratio)
    scores["ratio held, %"] = 100 * (found["ratio_low"] <= ratio <= found["ratio_high"])
    if found["ratio"] > 1:
        scores["tilt error, degrees"] = abs(found["tilt"] - tilt)
        scores["tilt held, %"] = 100 * (found["tilt_low"] <= tilt <= found["tilt_high"])
    return scores


def shear(rng: Generator, work: Path, seed: int) -> Scores:
    """Soil on wavy rock. Half have a water table, and in a third S meets its rock somewhere else."""
    depth, soil, rock = rng.uniform(8, 14), rng.uniform(160, 300), rng.uniform(1400, 2200)
    top, level, is_wet = wavy(rng, 94, depth, 0.2), rng.uniform(2, 4.5), seed % 2 == 0
    rise, dry = rng.uniform(0, 0.04) * soil, rng.uniform(1.6, 2.2)
    spread = "[spread]\ngeophones = 48\ngeophone_spacing = 2\n[forward]\nnoise = "
    of_p = layer(dry * soil, dry * rise, f"thickness = {level}")
    under, gradient = (1600.0, 5.0) if is_wet else (dry * (soil + rise * level), dry * rise)
    of_p += layer(under, gradient, f"bottom = {top}")
    of_p += layer(rock * rng.uniform(1.7, 2.1)) + spread + str(rng.uniform(2e-4, 6e-4))
    of_s = layer(soil, rise, f"bottom = {wavy(rng, 94, depth, 0.2) if seed % 3 == 0 else top}")
    of_s += layer(rock) + spread + str(rng.uniform(6e-4, 2e-3))
    p, s = simulate(work, "p", of_p, seed), simulate(work, "s", of_s, GROUNDS + seed)
    both, alone = invert(p, work / "both", f"shear.file={s}"), [invert(p, work / "vp"), invert(s, work / "vs")]

    cells, columns = table(work / "both" / "model.csv"), table(work / "both" / "columns.csv")
    cells = cells[np.minimum(cells["hits"], cells["shear_hits"]) >= LEAST_RAYS]
    models = (table(work / name / "model.csv") for name in ("p", "s", "vp", "vs"))
    true_p, true_s, own_p, own_s = (sample(positions(each), each["velocity"], positions(cells)) for each in models)
    truth, wet = true_p / true_s, np.asarray(columns["water_table"], float)
    is_seen = wet > 0
    scores = {
        "Vp/Vs error, %": 100 * np.mean(abs(np.log(cells["vp_vs"] / truth))),
        "Vp/Vs error of two separate runs, %": 100 * np.mean(abs(np.log(own_p / own_s / truth))),
        "Vp/Vs held, %": 100 * np.mean((cells["vp_vs_low"] <= truth) & (truth <= cells["vp_vs_high"])),
        "misfit over that alone": max(both["rms"] / alone[0]["rms"], both["shear"]["rms"] / alone[1]["rms"]),
        f"structure shared where it {'differs' if seed % 3 == 0 else 'is'}, %": 100 * both["shear"]["shares_structure"],
        f"columns with a water table in {'wet' if is_wet else 'dry'} ground, %": 100 * np.mean(is_seen),
    }
    if is_wet and is_seen.any():
        seen = columns[is_seen]
        scores["water table error, %"] = 100 * np.mean(abs(wet[is_seen] / level - 1))
        is_held = (seen["water_table_low"] <= level) & (level <= seen["water_table_high"])
        scores["water table held, %"] = 100 * np.mean(is_held)
    return scores


CASES: dict[str, Callable[[Generator, Path, int], Scores]] = {
    "reflectors": reflectors,
    "anisotropy": anisotropy,
    "shear": shear,
}


def scored(name: str, seed: int) -> Scores:
    with scratch() as work:
        return CASES[name](np.random.default_rng([seed, 1]), work, seed)


def main(bench: Bench) -> Verdict:
    names = bench.chosen(CASES)
    for name in names:
        with ThreadPoolExecutor(THREADS) as pool:
            grounds = list(pool.map(scored, [name] * GROUNDS, range(GROUNDS)))
        for score in sorted({score for ground in grounds for score in ground}):
            print(f"{name:12}{score:50}{np.mean([ground[score] for ground in grounds if score in ground]):.3g}")
    return Verdict(f"the means of {GROUNDS} grounds for {', '.join(names)}")
