"""EEG as it comes from a source: what its channels are, and what a simulated source is told."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from ..plan.settings import Settings


class Channel(Settings):
    name: str
    type: str = "EEG"
    """A BIDS channel type: EEG, EOG, ECG, EMG, TRIG, MISC, AUDIO and so on."""
    unit: str = "µV"
    """After scaling: µV for every voltage, n/a when there is none."""
    scale: float = 1.0
    """Turns a streamed value into `unit`."""


class Layout(Settings):
    """A stream's channels once its profile and the rig have been applied. It is stored with the recording."""

    rate: float
    channels: tuple[Channel, ...]
    reference: str | None = None
    ground: str | None = None
    manufacturer: str | None = None
    model: str | None = None
    latency_s: float = 0.0
    """How much later than the voltage at the electrode a sample is stamped."""
    unix_stamps: bool = False
    """For the record only."""
    trigger_mask: int | None = None
    """The wired bits of the TRIG channel."""
    assumptions: tuple[str, ...] = ()
    """What the stream left unsaid and was assumed, each with the setting that states it."""

    def channel_called(self, typed: str) -> str | None:
        """Its own name, for one that a person typed."""
        return next((each.name for each in self.channels if each.name.casefold() == typed.strip().casefold()), None)


class RecordedStream(Settings):
    """One stream of a recording, and how to find it in the XDF file."""

    name: str
    type: str
    source_id: str
    hostname: str = ""
    """Headsets on two computers can be alike in all else."""
    uid: str = ""
    """As in the XDF header, which stays the same when the stream's program is restarted."""
    subject: str | None = None
    """Whose EEG this is; None for auxiliary and marker streams."""
    layout: Layout | None = None
    simulated: bool = False
    """Its header says that it is simulated or replayed."""


@dataclass(frozen=True)
class HeardEvent:
    time: float
    trial_type: str
    stream: str | None


@dataclass(frozen=True)
class Heard:
    """One sound as a simulated listener meets it."""

    start_time: float
    envelope_rate: float
    envelopes: Mapping[str, NDArray[np.float32]]
    events: tuple[HeardEvent, ...]
    target: str | None


class SignalSource(Protocol):
    """EEG without hardware. It feeds an LSL outlet in real time, or an XDF file directly in a fast pilot."""

    @property
    def layout(self) -> Layout: ...

    def read_until(self, time: float) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
        """New samples × channels up to `time`, and their stamps. The source's first sample is at the first call."""

    def hear(self, heard: Heard) -> None:
        """Called as a sound starts; in real time that can be a few milliseconds after `start_time`."""

    def hush(self, time: float) -> None:
        """The sound was stopped early."""


def first_layout(streams: Sequence[RecordedStream]) -> Layout:
    """Of the first headset, which is the one that the operator watches."""
    layout = streams[0].layout
    assert layout is not None, "a headset's stream always has one"
    return layout
