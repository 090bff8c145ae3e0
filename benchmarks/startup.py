"""How long `earmark --help` takes, beside an interpreter that does nothing."""

import statistics
import subprocess
import sys
import time

from common import Results

from support.cli import EARMARK

RUNS = 15


def median_s(command: list[str]) -> float:
    times_s = []
    for _ in range(RUNS):
        began = time.monotonic()
        subprocess.run(command, check=True, capture_output=True)
        times_s.append(time.monotonic() - began)
    return statistics.median(times_s)


def main() -> int:
    results = Results()
    results.note("python -c pass", median_s([sys.executable, "-c", "pass"]), "s")
    results.at_most("earmark --help", median_s([*EARMARK, "--help"]), 0.5, "s")
    return results.status


if __name__ == "__main__":
    sys.exit(main())
