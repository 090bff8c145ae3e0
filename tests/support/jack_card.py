"""A private virtual sound card, and an independent record of what it played and when.

with jack_card() as card, card.capture() as capture:
    earmark("run", ..., env=os.environ | card.env)      # the rig says audio: {device: system}
    heard = capture.read()
start = heard.find(rendered)
heard.samples[start : start + len(rendered)], heard.time_of(start)
"""

import os
import subprocess
import sys
import tempfile
import time
import uuid
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import numpy as np

from .needs import program
from .waiting import wait_until

DEVICE = "system"
RATE = 48000
PERIOD = 2048


@dataclass(frozen=True)
class Heard:
    """All that the card played. `began`, `frames` and `underruns_by` have one entry per period."""

    samples: np.ndarray
    rate: int
    began: np.ndarray
    frames: np.ndarray
    underruns_by: np.ndarray

    @property
    def underruns(self):
        return int(self.underruns_by[-1] - self.underruns_by[0])

    def time_of(self, index):
        """When the card played these rows of `samples`, on the LSL clock: a period after it was given them."""
        period, offset = np.divmod(index, PERIOD)
        return self._period_times[period] + (offset + PERIOD) / self.rate

    def onsets(self, *, channel=0, quiet_s=0.05):
        """The rows at which sound begins after at least `quiet_s` of silence."""
        loud = np.flatnonzero(np.abs(self.samples[:, channel]) > 1e-6)
        return loud[np.diff(loud, prepend=-np.inf) > quiet_s * self.rate]

    def find(self, sound, *, after=0):
        """The first row from `after` at which `sound` was played, at any gain."""
        from scipy.signal import fftconvolve

        channel = np.abs(sound).max(axis=0).argmax()
        wanted, played = sound[:, channel].astype(float), self.samples[after:, channel].astype(float)
        energy = np.cumsum(np.r_[0, played**2])
        energy = np.maximum(energy[len(wanted) :] - energy[: -len(wanted)], 1e-9)
        likeness = fftconvolve(played, wanted[::-1], "valid") / np.sqrt(energy * (wanted @ wanted))
        assert likeness.max() > 0.99, "the card never played this sound"
        return after + int(np.argmax(likeness > likeness.max() - 1e-7))

    @cached_property
    def _period_times(self):
        # The dummy card runs on a timer that only an underrun resets, and the server can wake late but not early.
        # So between underruns the truth is a line under the wake-up times, fitted here with hindsight.
        nominal = self.frames / self.rate
        late = self.began - nominal
        breaks = (np.diff(self.underruns_by) > 0) | (np.diff(late) > PERIOD / self.rate)
        stretches = np.split(np.arange(len(late)), np.flatnonzero(breaks) + 1)
        return nominal + np.concatenate([_floor_line(nominal[rows], late[rows]) for rows in stretches])


def _floor_line(x, y, share=0.1):
    """The line with `share` of the points under it, by linear programming; level if the stretch is short."""
    from scipy.optimize import linprog

    if len(x) < 200:
        return np.full(len(x), np.quantile(y, share, method="higher"))
    design, base = np.stack([np.ones(len(x)), x - x.mean()]), np.median(y)
    dual = linprog((base - y) * 1e6, A_eq=design, b_eq=(1 - share) * design.sum(axis=1), bounds=(0, 1))
    return base - dual.eqlin.marginals @ design / 1e6


@dataclass(frozen=True)
class Capture:
    path: Path
    channels: int
    rate: int

    def read(self):
        """Everything played up to now."""
        asked = time.monotonic()
        wait_until(lambda: (self.periods()["began"][-1:] > asked).any(), "the capture to catch up")
        periods = np.array(self.periods())
        samples = periods["samples"].transpose(0, 2, 1).reshape(-1, self.channels)
        return Heard(samples, self.rate, periods["began"], periods["frame"], periods["underruns"])

    def periods(self):
        """The witness's records so far, without waiting."""
        record = np.dtype(
            [("frame", "<i8"), ("began", "<f8"), ("underruns", "<i8"), ("samples", "<f4", (self.channels, PERIOD))]
        )
        count = self.path.stat().st_size // record.itemsize
        return np.memmap(self.path, record, "r", shape=count) if count else np.empty(0, record)


@dataclass(frozen=True)
class JackCard:
    name: str
    rate: int
    server: subprocess.Popen

    @property
    def env(self):
        """What to add to the environment of a program that should play on this card."""
        return {"JACK_DEFAULT_SERVER": self.name, "JACK_NO_START_SERVER": "1"}

    @contextmanager
    def capture(self, *, channels=2, loopback=False):
        """Record the first outputs. `loopback` also lays a cable from the first output to the first input."""
        script = Path(__file__).with_name("jack_witness.py")
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder) / "capture"
            command = [sys.executable, "-P", script, path, str(channels), str(loopback)]
            # Leaving the block closes the witness's input, which ends it.
            with subprocess.Popen(command, stdin=subprocess.PIPE, env=os.environ | self.env):
                wait_until(lambda: path.exists() and path.stat().st_size, "the capturing client")
                yield Capture(path, channels, self.rate)


@contextmanager
def jack_card(*, outputs=6):
    # JACK has room for eight names on a machine, and frees one only when its server ends by SIGTERM.
    name = f"earmark-{uuid.uuid4().hex[:8]}"
    command = [program("jackd"), "-n", name, "-S", "-d", "dummy", "-r", RATE, "-p", PERIOD, "-P", outputs]
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    environment = os.environ | {"JACK_NO_AUDIO_RESERVATION": "1"}
    with subprocess.Popen(list(map(str, command)), env=environment, **quiet) as server:
        try:
            subprocess.run([program("jack_wait"), "-s", name, "-w", "-t", "60"], check=True, **quiet)
            yield JackCard(name, RATE, server)
        finally:
            server.terminate()
