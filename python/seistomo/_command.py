"""The ``seistomo`` command that the wheel installs."""

import os
import signal
import sys

from . import _native


def main() -> int:
    # Python's handler would only take note of Ctrl-C, and wait for the command to end.
    signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.command(os.path.abspath(sys.argv[0]), ["seistomo", *sys.argv[1:]])
