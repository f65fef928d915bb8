"""Starts the command that the wheel holds. It is outside the package, which would import NumPy first."""

import os
import signal
import sys


def main() -> None:
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # Python ignores it, and the command would inherit that
    os.execv(os.path.join(os.path.dirname(__file__), "sheer", "sheer"), ["sheer", *sys.argv[1:]])
