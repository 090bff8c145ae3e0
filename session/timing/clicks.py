"""Playing clicks as the trials of a block, with their markers on LSL and no recorder."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...dataset.record import Entry
from ...hardware.interfaces import Clock, Devices
from ...hardware.signals import Heard, RecordedStream
from ...hardware.streams.outlets import marker_headers, open_outlet
from ...plan.codes import code_table
from ...plan.sound import Audio, Sound, Stream
from ...plan.steps import Play
from ...plan.structure import Block, Plan, Task, Trial
from ...plan.wording import Keys, Wording
from ...stimuli.rendering import render
from ..asking import Asker
from ..events import EventLog
from ..interruptions import StopSignals
from ..operator import Unattended
from ..playing import Player
from ..progress import Progress
from ..recording.interface import Health
from ..runner import Runner
from ..watch import Watch

SPACING_S = 0.4
_HEIGHT = 0.5
_TURNAROUND_S = 0.02
_SHORTEST_S = 0.1
_LISTENER_WAIT_S = 4.0
_SETTLE_S = 1.0


@dataclass(frozen=True)
class Click:
    """One sample, on the first output alone."""

    def render(self, rate: int) -> Audio:
        return np.array([[_HEIGHT, 0]], np.float32)


class MarkersOnly:
    """A recording that publishes its markers and keeps nothing."""

    streams: tuple[RecordedStream, ...] = ()

    def __init__(self, outlets: list[Any]) -> None:
        self._outlets = outlets

    def await_listeners(self, clock: Clock) -> None:
        """LSL keeps nothing for an inlet that comes late, so other programs get time to connect."""
        deadline = clock.now() + _LISTENER_WAIT_S
        while clock.now() < deadline and not any(outlet.have_consumers() for outlet in self._outlets):
            clock.sleep(clock.tick_s)
        clock.sleep(_SETTLE_S)

    def mark(self, text: str, code: int, time: float) -> None:
        for outlet, value in zip(self._outlets, (text, code), strict=True):
            outlet.push_sample([value], time)

    def health(self) -> Health:
        return Health(written_until=math.inf)

    def fresh_eeg(self) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
        return np.empty((0, 0), np.float32), np.empty(0)

    def start(self, path: Path) -> None:
        pass

    def stop(self) -> None:
        pass

    def hear(self, heard: Heard) -> None:
        pass

    def hush(self, time: float) -> None:
        pass


@contextmanager
def open_markers() -> Iterator[MarkersOnly]:
    outlets = [open_outlet(header) for header in marker_headers()]
    try:
        yield MarkersOnly(outlets)
    finally:
        outlets.clear()  # pylsl takes an outlet off the air only when nothing refers to it


def click_plan(n_clicks: int, *, rate: int, latency_s: float) -> Plan:
    # A trial starts once the last one has been heard out, so the card's latency is part of the spacing.
    n_samples = round(max(SPACING_S - _TURNAROUND_S - latency_s, _SHORTEST_S) * rate)
    steps = (Play((Sound("click", rate, n_samples, (Stream("click", Click()),)),)),)
    trials = tuple(Trial(steps, "click", number=number) for number in range(1, n_clicks + 1))
    return Plan("timing", 0, rate, (Task("timing", "clicks", (Block(trials, number=1),)),))


def run_plan(
    plan: Plan, devices: Devices, markers: MarkersOnly, *, write: Callable[[Entry], None], signals: StopSignals
) -> None:
    """Play a plan of one block on the same runner as any session. `write` gets what the journal would."""
    (_, block), *_ = plan.blocks()
    render(next(block.sounds()))
    watch = Watch(devices, markers, Progress(Unattended()), write=write, signals=signals)
    player = Player(watch, EventLog(code_table(plan), write=write, mark=markers.mark))
    markers.await_listeners(devices.clock)
    Runner(player, Asker(watch, Wording(), Keys()), sync=lambda: None).run_block(block)
    # The last click has to come back, and its marker to leave: an outlet sends nothing once it is closed.
    watch.wait_for_time(devices.clock.now() + _SETTLE_S)
