"""The same job gives the same numbers from Python and from the command."""

import csv
import json
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
import seistomo
from surveys import line


def column(path, name):
    return np.genfromtxt(path, delimiter=",", names=True)[name]


def test_a_file_its_picks_in_memory_and_the_command_give_one_section(command):
    command("run", "hillside.sgt", "--out", "theirs", "--set", "inversion.max_velocity=3500")
    theirs = seistomo.open("theirs")
    for picks in [Path("hillside.sgt"), seistomo.read_picks("hillside.sgt")]:
        ours = seistomo.invert(picks, inversion={"max_velocity": np.float32(3500), "damping": None}, threads=3)
        for name in ["velocity", "velocity_low", "x", "z", "hits", "predicted"]:
            assert np.array_equal(getattr(ours, name), getattr(theirs, name)), name
    assert ours.velocity.ravel() == pytest.approx(column("theirs/model.csv", "velocity"), rel=1e-11)


def test_buried_shots_keep_their_surface():
    keys = {"shot_depth": 1.5}
    direct = seistomo.invert("hillside.sgt", picks=keys)
    assert np.array_equal(seistomo.invert(seistomo.read_picks("hillside.sgt", picks=keys)).z, direct.z)


def test_a_section_of_picks_in_memory_is_a_run_to_every_command(command):
    picks = line()
    picks.time = picks.time * 1000
    section = seistomo.invert(picks, picks={"time_unit": "ms"})
    section.write("run")
    command("run", "run/job.toml", "--out", "again")
    assert np.array_equal(seistomo.open("again").velocity, section.velocity)
    for arguments in ["report run", "export run", "appraise run --members 2 --sizes 10", "compare run again"]:
        command(*arguments.split())


def test_a_described_survey_is_simulated_and_covered_alike(command):
    command("forward", "crosshole-survey.toml", "--out", "simulated")
    rays = seistomo.forward("crosshole-survey.toml")
    assert rays.picks.time == pytest.approx(column("simulated/picks.csv", "time"), rel=1e-11)
    assert rays.time == pytest.approx(column("simulated/picks.csv", "predicted"), rel=1e-11)
    theirs = json.loads(command("coverage", "layout-dense.toml", "--json"))
    assert seistomo.coverage("layout-dense.toml").summary == theirs
    assert seistomo.layers("hillside.sgt") == json.loads(command("layers", "hillside.sgt", "--json"))


def test_records_are_read_and_picked_alike(command):
    gathers = seistomo.read_records("shots")
    assert [gather.source[0, 0] for gather in gathers] == list(range(-1, 72, 8))
    assert gathers[0].samples.shape == (36, 640) and gathers[0].start_time[0] == -0.01

    command("run", "shots", "--out", "theirs")
    picks = seistomo.pick(sorted(Path("shots").iterdir()), out="ours")
    with open("theirs/picks.csv") as file:
        rows = [(row["file"], int(row["trace"]), float(row["time"])) for row in csv.DictReader(file) if row["time"]]
    assert list(zip(picks.file, picks.trace, picks.time, strict=True)) == rows and Path("ours/picks.html").exists()
    assert np.array_equal(seistomo.invert(picks).velocity, seistomo.open("theirs").velocity)


def test_the_errors_of_picks_on_records_are_used_however_large():
    picks = seistomo.pick("shots")
    picks.error[:] = 0.01
    assert np.all(seistomo.invert(picks).picks.error == 0.01)


def test_every_stored_version_opens(repository):
    results = sorted((repository / "tests" / "fixtures").rglob("result*.h5"))
    assert len(results) >= 3
    for result in results:
        section = seistomo.open(result)
        assert section.rms > 0 and np.all(section.velocity_low <= section.velocity_high), result


def test_the_command_has_its_exit_codes_and_gives_slurm_its_own_path(command):
    program = Path(sys.executable).with_name("seistomo")
    done = subprocess.run([program, "run", "missing.sgt"], capture_output=True, text=True)
    assert done.returncode == 2 and "help:" in done.stderr
    assert command("--version").split() == ["seistomo", seistomo.__version__]
    assert f"exec {program} batch" in command("batch", "ensemble.toml", "--slurm", "--dry-run")


def test_a_section_has_its_verdict_and_a_poor_one_says_so_on_its_plot():
    good = seistomo.invert(line())
    with pytest.warns(seistomo.InputWarning, match="does not fit"):
        poor = seistomo.invert(line(), picks={"error": 2e-5})
    assert (good.verdict, poor.verdict, seistomo.coverage(good).verdict) == ("good", "poor", None)
    assert "does not explain" in poor.verdict_reasons[0] and repr(poor).endswith("poor>")
    assert [[text.get_text()[:4] for text in section.plot().texts] for section in (good, poor)] == [[], ["POOR"]]
