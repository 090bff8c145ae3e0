"""Reads a Target from standard input, then prints one JSON message a line until its input is closed."""

import base64
import json
import os
import signal
import sys
import threading
import time
from contextlib import ExitStack, suppress
from typing import Any

import psutil

from ....hardware.rig import Rig
from ....hardware.streams.monitor import Monitor, open_monitor
from ....hardware.streams.network import configure_lsl
from ....hardware.streams.sources import open_sources
from ....plan.errors import EarmarkError
from ....protocols.loading import load_rig
from .columns import COLUMNS_PER_S, STEPS_PER_UV, Columns
from .feed import Target
from .markers import Markers
from .summary import SUMMARY_S, summarise

_FRAME_S = 0.06
_SUMMARY_EVERY_S = 1.0
_RETRY_S = 2.0
_KEPT_S = 10.0


class Scope:
    def __init__(self, monitor: Monitor, line_frequency: float | None) -> None:
        self._monitor, self._line_frequency = monitor, line_frequency
        self._rate = monitor.layout.rate
        self._eeg = {index: each.name for index, each in enumerate(monitor.layout.channels) if each.type == "EEG"}
        self._columns = Columns(self._rate, len(self._eeg))
        self._n_drawn = 0
        self._summary_due = 0.0

    def look(self) -> dict[str, Any]:
        name = self._monitor.header.name
        if not self._eeg:
            return {"trouble": f"The stream {name} has no EEG channel."}
        if self._monitor.stalled:
            return {"trouble": f"No samples from {name} for {self._monitor.silent_s:.0f} s."}
        return self._new_columns() | self._summary()

    def _new_columns(self) -> dict[str, Any]:
        n_received = self._monitor.n_received
        samples, times = self._monitor.last((n_received - self._n_drawn) / self._rate)
        if not len(times) or n_received != self._monitor.n_received:  # more came meanwhile; the next frame has all
            return {}
        self._n_drawn = n_received
        first, spans = self._columns.add(samples[:, list(self._eeg)], float(times[-1]))
        text = base64.b64encode(spans.tobytes()).decode()
        message = {"first": first, "count": len(spans), "spans": text}
        return message | {"per_s": COLUMNS_PER_S, "steps_per_uv": STEPS_PER_UV} if len(spans) else {}

    def _summary(self) -> dict[str, Any]:
        if time.monotonic() < self._summary_due:
            return {}
        samples = self._monitor.last(SUMMARY_S)[0][:, list(self._eeg)]
        summary = summarise(samples, self._rate, list(self._eeg.values()), self._line_frequency)
        if summary is None:
            return {}
        self._summary_due = time.monotonic() + _SUMMARY_EVERY_S
        return {"summary": summary, "caption": f"{self._monitor.header.name}, {self._rate:g} Hz, 10 s a sweep"}


def _watch(target: Target, rig: Rig, closed: threading.Event) -> None:
    with ExitStack() as stack:
        markers = None
        if target.stream:
            configure_lsl(rig.lsl.scope)
            monitor = stack.enter_context(open_monitor(target.stream, seconds=_KEPT_S))
            markers = Markers(closed)
        else:
            found = stack.enter_context(open_sources(rig)).identify()
            monitor = stack.enter_context(open_monitor(found[target.headset], seconds=_KEPT_S))
        scope = Scope(monitor, rig.line_frequency)
        while not closed.wait(_FRAME_S):
            if message := scope.look() | (markers.take() if markers else {}):
                _say(message)


def _say(message: dict[str, Any]) -> None:
    print(json.dumps(message, separators=(",", ":")), flush=True)


def _give_way() -> None:
    """The picture may stutter; the sound and the recorder may not."""
    with suppress(psutil.Error):
        psutil.Process().nice(psutil.BELOW_NORMAL_PRIORITY_CLASS if sys.platform == "win32" else 5)


def main() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the console's to handle
    target = Target.model_validate_json(sys.stdin.buffer.readline())
    closed = threading.Event()

    def wait_for_console() -> None:
        while os.read(sys.stdin.fileno(), 1):
            pass
        closed.set()

    threading.Thread(target=wait_for_console, daemon=True).start()
    if target.stream:
        _give_way()
    while not closed.is_set():
        try:
            _watch(target, load_rig(target.rig), closed)
        except EarmarkError as error:
            _say({"trouble": str(error)})
            closed.wait(_RETRY_S)


if __name__ == "__main__":
    try:
        main()
    except BrokenPipeError:
        os._exit(0)  # the console is gone, and a normal exit would try to flush to it again
