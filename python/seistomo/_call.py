"""One call of the compiled part: its threads, its progress bar, its warnings and its errors."""

import atexit
import json
import os
import re
import sys
import threading
import time
import warnings
from types import TracebackType

from ._arguments import count
from ._native import InputError

# As for the command's --threads.
MOST_THREADS = 1024
BAR_WIDTH = 20
# Redrawing more often than this, in seconds, would only fill a notebook's output.
REDRAW = 0.1
# A key as the command's messages set it, with the quotes that a shell needs.
FLAG = re.compile(r"--set (?:'(\w+)\.([\w.]+)=([^']*)'|(\w+)\.([\w.]+)=([^\s,;)]*))")
# Any other flag that a message is about, whose argument has the same name.
OPTION = re.compile(r"^--([\w-]+)")


class InputWarning(UserWarning):
    """Something about the input or the fit that the user should know."""


def in_python(message: str) -> str:
    """`message` with its flag, and each ``--set`` that it advises, as a keyword argument."""

    def keyword(found: re.Match[str]) -> str:
        section, key, value = (part for part in found.groups() if part is not None)
        is_word = re.fullmatch(r"[A-Za-z]\w*", value) is not None
        value = {"true": "True", "false": "False"}.get(value, json.dumps(value) if is_word else value)
        for name in reversed(key.split(".")):
            value = f'{{"{name}": {value}}}'
        return f"{section}={value}"

    message = OPTION.sub(lambda found: found[1].replace("-", "_"), message.removeprefix("--set "))
    return FLAG.sub(keyword, message)


class Shutdown:
    """Ends the calls of daemon threads before the interpreter does. It would kill them inside the compiled part."""

    def __init__(self) -> None:
        self.calls: set[Call] = set()
        self.closer: int | None = None

    def begin(self) -> None:
        self.closer = threading.get_ident()
        while self.calls:
            time.sleep(REDRAW)

    def heed(self) -> None:
        """Ends this thread quietly once the interpreter is closing, unless it is the one that closes it."""
        if self.closer not in (None, threading.get_ident()):
            raise SystemExit


SHUTDOWN = Shutdown()
atexit.register(SHUTDOWN.begin)
if hasattr(os, "register_at_fork"):
    # A child has none of the threads that were making calls.
    os.register_at_fork(after_in_child=SHUTDOWN.calls.clear)


class Call:
    """Used as a context, directly in the function that the user called, so that warnings name the user's line."""

    def __init__(self, threads: int | None = None, progress: bool = False) -> None:
        self.threads = count("threads", threads, MOST_THREADS)
        self.progress = progress
        self.warnings: list[str] = []
        self.name = ""
        self.started = self.drawn = time.monotonic()
        self.length = 0

    def __enter__(self) -> "Call":
        SHUTDOWN.calls.add(self)
        try:
            self.heed()
        except SystemExit:
            SHUTDOWN.calls.discard(self)
            raise
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        SHUTDOWN.calls.discard(self)
        if self.length:
            print(file=sys.stderr)
        if isinstance(error, InputError):
            error.args = (in_python(str(error)),)
        if not isinstance(error, (KeyboardInterrupt, SystemExit)):
            for warning in self.warnings:
                warnings.warn(in_python(warning), InputWarning, stacklevel=3)

    def heed(self) -> None:
        SHUTDOWN.heed()

    def warn(self, warning: str) -> None:
        self.warnings.append(warning)

    def stage(self, name: str) -> None:
        self.name, self.started = name, time.monotonic()
        self.draw(name)

    def advance(self, done: int, total: int) -> None:
        now = time.monotonic()
        if done and now - self.drawn >= REDRAW:
            bar = ("#" * (BAR_WIDTH * done // max(done, total))).ljust(BAR_WIDTH)
            self.draw(f"[{bar}] at most {(now - self.started) * max(total - done, 0) / done:.0f} s left: {self.name}")

    def draw(self, line: str) -> None:
        if self.progress:
            print("\r" + line.ljust(self.length), end="", file=sys.stderr, flush=True)
            self.length, self.drawn = len(line), time.monotonic()
