"""The simulated, replayed, BrainFlow and plug-in sources of a rig, each an LSL outlet in its own process."""

import queue
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from ...plan.errors import EarmarkError, RunError
from ..rig import Rig
from ..signals import Heard
from .adapters import Seat, seats
from .header import Header
from .identity import Identified, identify
from .network import applied_config, configure_lsl
from .processes import Child

_OPEN_TIMEOUT_S = 90.0  # a Bluetooth scan is slow


class Sources:
    def __init__(self, rig: Rig, subjects: Sequence[str], running: Sequence[tuple[Seat, Child, Header]]) -> None:
        self._rig, self._subjects, self._running = rig, subjects, running
        self._listeners = [child for seat, child, _ in running if seat.settings.adapter == "simulated"]

    def identify(self) -> list[Identified]:
        """All the rig's streams, these and those that other programs send. InputError if one is absent or ambiguous."""
        return identify(self._rig, {seat.number: header for seat, _, header in self._running}, subjects=self._subjects)

    def hear(self, heard: Heard) -> None:
        for child in self._listeners:
            child.send(heard)

    def hush(self, time: float) -> None:
        for child in self._listeners:
            child.send(float(time))

    def failure(self) -> str | None:
        """A source whose process has ended will not come back."""
        for seat, child, _ in self._running:
            if why := child.why_ended():
                return f"The headset {seat.stream_name} has stopped: {why}."
        return None


@contextmanager
def open_sources(rig: Rig, *, subjects: Sequence[str] = (), truth_folder: Path | None = None) -> Iterator[Sources]:
    """Yields once every source is on the air. A rig whose streams all come from other programs starts nothing."""
    configure_lsl(rig.lsl.scope)
    with ExitStack() as stack:
        starting = []
        for seat in seats(rig, subjects, truth_folder):
            if seat.settings.adapter != "lsl":
                answers: queue.SimpleQueue[Header | EarmarkError] = queue.SimpleQueue()
                child = stack.enter_context(Child(f"{__package__}.source_process", "headset", answers.put))
                child.send((seat, applied_config()))
                starting.append((seat, child, answers))
        yield Sources(
            rig, subjects, [(seat, child, _header(seat, child, answers)) for seat, child, answers in starting]
        )


def _header(seat: Seat, child: Child, answers: "queue.SimpleQueue[Header | EarmarkError]") -> Header:
    deadline = time.monotonic() + _OPEN_TIMEOUT_S
    while True:
        why = child.why_ended() or ("it does not answer" if time.monotonic() > deadline else None)
        with suppress(queue.Empty):
            answer = answers.get(timeout=0.05)
            if isinstance(answer, EarmarkError):
                raise answer
            return answer
        if why:
            raise RunError(
                f"The {seat.settings.adapter} adapter did not start: {why}.", "Check the device and the rig's `eeg`."
            )
