"""Threads, signals, pickles and workers."""

import multiprocessing
import os
import pickle
import signal
import sys
import threading
from pathlib import Path

import numpy as np
import pytest
import seistomo
from surveys import layered_model, line


class Screen:
    """Stands for standard error, and does something whenever it is written to."""

    def __init__(self, action):
        self.action, self.text = action, ""

    def write(self, text):
        self.text += text
        self.action()

    def flush(self):
        pass


def test_progress_is_shown_only_on_request(capfd):
    seistomo.invert(line())
    assert capfd.readouterr() == ("", "")
    seistomo.invert(line(), progress=True)
    assert "inverting 288 picks" in capfd.readouterr().err


def test_ctrl_c_stops_the_work_and_leaves_the_package_usable(monkeypatch):
    def interrupt_once():
        screen.action = lambda: None
        os.kill(os.getpid(), signal.SIGINT)

    screen = Screen(interrupt_once)
    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(sys, "stderr", screen)
        seistomo.pick("shots", out="stopped", progress=True)
    # Had the work gone on, it would have written its picks.
    assert not Path("stopped/picks.csv").exists()
    assert seistomo.invert(line()).chi2 < 2


@pytest.mark.skipif(not hasattr(os, "mkfifo"), reason="needs a named pipe")
def test_other_threads_run_during_a_call():
    # The call waits on this pipe for another thread, which could not write to it without the GIL.
    os.mkfifo("topography.txt")
    writer = threading.Thread(target=Path("topography.txt").write_text, args=["x z\n-1 5\n70 5\n"], daemon=True)
    writer.start()
    assert np.all(seistomo.invert(line(), picks={"topography": "topography.txt"}).model.surface == 5)


def test_everything_pickles():
    section, rays = seistomo.invert(line()), seistomo.forward(layered_model(), line())
    for thing in [section, rays, rays.picks, rays.model, seistomo.read_records("shots")[0]]:
        copy = pickle.loads(pickle.dumps(thing))
        assert repr(copy) == repr(thing) and repr(copy).startswith(f"<{type(thing).__name__}")
    pickle.loads(pickle.dumps(section)).write("copy")
    assert np.array_equal(seistomo.open("copy").velocity_high, section.velocity_high)


@pytest.mark.parametrize("method", multiprocessing.get_all_start_methods())
def test_workers_give_the_same_after_their_parent_has_used_its_threads(method):
    own = seistomo.invert(line())
    with multiprocessing.get_context(method).Pool(2) as pool:
        # The limit only turns a deadlock into a failure.
        sections = pool.map_async(seistomo.invert, [line(), line()]).get(timeout=600)
        with pytest.raises(seistomo.InputError, match="missing.sgt"):
            pool.apply(seistomo.invert, ["missing.sgt"])
    assert all(np.array_equal(section.velocity, own.velocity) for section in sections)
