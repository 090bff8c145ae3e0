"""What the benchmarks share: a private environment, the tests' real parts, and figures beside their targets."""

import os
import subprocess
import sys
import tempfile
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))


@contextmanager
def scratch() -> Iterator[Path]:
    """A folder to work in, with an empty cache and home, and LSL kept on loopback."""
    with tempfile.TemporaryDirectory(prefix="earmark-benchmark-") as name:
        folder = Path(name)
        os.environ["EARMARK_CACHE"] = str(folder / "cache")
        os.environ["EARMARK_HOME"] = str(folder / "home")
        os.environ["EARMARK_LSL_SESSION"] = f"benchmark-{uuid.uuid4().hex}"
        yield folder


def time_and_memory(command: list[str]) -> tuple[float, float]:
    """A new process's seconds, start-up included, and its peak memory in MB."""
    started, peak_bytes = time.perf_counter(), 0
    with psutil.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as process:
        while process.poll() is None:
            with suppress(psutil.Error):
                peak_bytes = max(peak_bytes, process.memory_info().rss)
            time.sleep(0.01)
    if process.returncode:
        raise SystemExit(f"{command} failed")
    return time.perf_counter() - started, peak_bytes / 1e6


class Results:
    """Prints each figure as it comes. End with `sys.exit(results.status)`."""

    def __init__(self) -> None:
        self.status = 0

    def note(self, name: str, value: float, unit: str = "") -> None:
        self._print(name, value, unit, "")

    def at_most(self, name: str, value: float, target: float, unit: str = "") -> None:
        self._judge(name, value, unit, f"<= {target:g}", met=value <= target)

    def at_least(self, name: str, value: float, target: float, unit: str = "") -> None:
        self._judge(name, value, unit, f">= {target:g}", met=value >= target)

    def _judge(self, name: str, value: float, unit: str, target: str, *, met: bool) -> None:
        self.status |= not met
        self._print(name, value, unit, f"target {target}: {'met' if met else 'MISSED'}")

    @staticmethod
    def _print(name: str, value: float, unit: str, verdict: str) -> None:
        print(f"{name:<68}{value:>10.4g} {unit:<8}{verdict}", flush=True)
