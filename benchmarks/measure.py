"""Time and memory of whole commands."""

import os
import statistics
import subprocess
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # An install has its byte code.


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float
    """The peak of the command, its workers and its embedded server together; shared pages count once."""

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def timed(work: Callable[[], Any], repeats: int = 1) -> tuple[float, Any]:
    """The median time, and the result."""
    times_s, result = [], None
    for _ in range(repeats):
        began, result = time.perf_counter(), work()
        times_s.append(time.perf_counter() - began)
    return statistics.median(times_s), result


def size_bytes(folder: Path) -> int:
    return sum(own.stat().st_size for own in folder.rglob("*"))


def slrarc(archive: Path | str, *arguments: object, with_memory: bool = True) -> Cost:
    """Watching the memory takes some time from the command."""
    command = [sys.executable, "-m", "slrarc.cli", "--archive", str(archive), *map(str, arguments)]
    began, peak = time.perf_counter(), 0
    process = psutil.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while True:
        try:
            status = process.wait(min(0.05 + (time.perf_counter() - began) / 10, 1.0) if with_memory else None)
            break
        except psutil.TimeoutExpired:
            with suppress(psutil.Error):
                sizes = (own.memory_full_info() for own in (process, *process.children(recursive=True)))
                peak = max(peak, sum(getattr(size, "pss", size.rss) for size in sizes))
    if status:
        raise SystemExit(f"{' '.join(command)} ended with status {status}")
    return Cost(time.perf_counter() - began, peak / 1e6)
