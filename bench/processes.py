"""What the benchmarks of whole commands share."""

import os
import subprocess
import time
from pathlib import Path

BUILD = Path(__file__).resolve().parents[1] / "build/release"
SHEER = BUILD / "sheer"


def measure(*command: object) -> tuple[float, float]:
    """Runs it, and returns its seconds and its peak of resident mebibytes. Raises CalledProcessError if it fails."""
    words = [str(word) for word in command]
    start = time.perf_counter()
    with subprocess.Popen(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL) as process:
        _, status, usage = os.wait4(process.pid, 0)
    if status != 0:
        raise subprocess.CalledProcessError(os.waitstatus_to_exitcode(status), " ".join(words))
    return time.perf_counter() - start, usage.ru_maxrss / 1024
