"""Threads, signals, pickles and workers."""

import multiprocessing
import os
import pickle
import signal
import subprocess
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


def outcome(program):
    """The exit code and all the output of `program` in a process of its own."""
    start = f"""
import os, resource, signal, sys, threading, time
sys.path.insert(0, {str(Path(__file__).parent)!r})
import seistomo
from surveys import line
def forever(call):
    begun = threading.Event()
    threading.Thread(target=lambda: [(call(), begun.set()) for _ in iter(int, 1)], daemon=True).start()
    begun.wait()
"""
    command = [sys.executable, "-B", "-c", start + program]
    # The limit only turns a hang into a failure.
    ended = subprocess.run(command, capture_output=True, text=True, timeout=600, check=False)
    return ended.returncode, ended.stdout + ended.stderr


@pytest.mark.parametrize("call", ["seistomo.invert(line())", "seistomo.open('section')"])
def test_the_interpreter_exits_quietly_while_a_daemon_thread_is_in_a_call(call):
    seistomo.invert(line()).write("section")
    # An object that is slow to go keeps the interpreter closing while the thread would wake.
    slow = "class Slow:\n    def __del__(self, sleep=time.sleep): sleep(0.3)\nsys.slow = Slow()"
    assert outcome(f"{slow}\nforever(lambda: {call})") == (0, "")


def test_a_child_opens_a_result_whenever_it_was_forked():
    seistomo.invert(line()).write("section")
    program = """
import warnings
warnings.simplefilter("ignore", DeprecationWarning)
forever(lambda: seistomo.open("section"))
for _ in range(30):
    time.sleep(0.007)
    if not (child := os.fork()):
        signal.alarm(60)
        seistomo.open("section")
        sys.exit()
    assert os.waitpid(child, 0)[1] == 0
"""
    assert outcome(program) == (0, "")


@pytest.mark.parametrize(
    "call",
    [
        "seistomo.invert(line(), grid={'cell_size': 0.0005, 'top_thickness': 0.5}, threads=1)",
        "seistomo.forward('shots-survey.toml', grid={'cell_size': 0.012, 'top_thickness': 0.012}, threads=1)",
    ],
)
def test_a_grid_too_large_for_the_memory_is_refused(call):
    code, output = outcome(f"resource.setrlimit(resource.RLIMIT_AS, (2_000_000_000,) * 2)\n{call}")
    assert code == 1 and "InputError" in output and "GB of memory" in output and "grid.cell_size" in output
