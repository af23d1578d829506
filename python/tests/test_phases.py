"""Several reflectors, anisotropy, and S beside P."""

import pickle

import numpy as np
import pytest
import seistomo
import xarray

SHOT, GEOPHONE = (each.ravel() for each in np.meshgrid(np.arange(-1.0, 64, 8), np.arange(0.0, 64, 2)))
OFFSET = abs(SHOT - GEOPHONE)


def line(time, **more):
    count = len(time) // len(SHOT)
    source, receiver = (np.column_stack([np.tile(x, count), np.zeros(len(time))]) for x in (SHOT, GEOPHONE))
    return seistomo.Picks(source, receiver, time + np.random.default_rng(1).normal(0, 1e-4, len(time)), 1e-4, **more)


def over_rock(soil, rock):
    return np.minimum(OFFSET / soil, OFFSET / rock + 12 * np.sqrt(soil**-2.0 - rock**-2.0))


def test_two_reflectors_are_traced_and_found():
    times = np.concatenate([np.hypot(OFFSET, 2 * depth) / 2000 for depth in (0, 9, 17)])
    picks = line(times, reflector=np.repeat([0, 1, 2], len(SHOT)))
    model = seistomo.Model([-5, 70], [0, 30], [[2000]], reflector=[[0, -9]], deeper_reflectors=[[[0, -17]]])
    assert seistomo.forward(model, picks).time == pytest.approx(times, rel=1e-4)
    section = pickle.loads(pickle.dumps(seistomo.invert(picks[::2])))
    for reflector, depth in zip(section.reflectors, (9, 17), strict=True):
        seen = reflector.hits > 0
        assert reflector.z[seen].mean() == pytest.approx(-depth, rel=0.02)
        assert reflector.depth_low[seen].mean() < depth < reflector.depth_high[seen].mean()
    assert np.array_equal(section.picks.reflector, picks.reflector[::2])
    with pytest.raises(seistomo.InputError, match="reflector 0"):
        line(times, reflector=np.zeros(len(times)), reflection=np.ones(len(times)))


def test_an_ellipse_is_simulated_and_found():
    model = seistomo.Model([0, 12], [0, 24], [[2500]], anisotropy=(1.21, 0))
    upper, lower = (each.ravel() for each in np.meshgrid(*[np.arange(-22.0, 0, 2)] * 2))
    pairs = seistomo.Picks(np.column_stack([0 * upper, upper]), np.column_stack([0 * lower + 12, lower]))
    rays = seistomo.forward(model, pairs, forward={"noise": 2e-5})
    assert rays.time == pytest.approx(np.hypot(12 / 1.1, 1.1 * (upper - lower)) / 2500, rel=1e-5)
    section = seistomo.invert(rays.picks)
    assert section.model.anisotropy[0] == section.summary["anisotropy"]["ratio"] == pytest.approx(1.21, abs=0.015)
    with pytest.raises(seistomo.InputError, match="ratio from 1 to 3"):
        seistomo.Model([0, 12], [0, 24], [[2500]], anisotropy=(0.8, 0))


def test_s_picks_in_memory_give_ratios_and_a_folder_that_runs_again(tmp_path):
    of_p = line(over_rock(600, 2400))
    assert seistomo.invert(of_p).shear is None
    section = seistomo.invert(of_p, shear={"file": line(over_rock(250, 1300))})
    shear, soil = section.shear, (section.z > -3) & (section.hits > 0)
    assert np.median(shear.vp_vs[soil]) == pytest.approx(2.4, rel=0.03)
    assert shear.vp_vs == pytest.approx(section.velocity / shear.velocity)
    assert (shear.poisson_low <= shear.poisson).all()
    assert np.isnan(shear.water_table.depth).all()
    section.write(tmp_path)
    assert np.array_equal(seistomo.invert(tmp_path / "job.toml").shear.velocity, shear.velocity)
    with xarray.open_dataset(tmp_path / "result.h5", group="shear") as stored:
        assert stored.velocity.dims == ("x", "depth")
        assert stored.velocity.values == pytest.approx(shear.velocity)
