"""Recording one input of the card that plays, with each sample's time."""

import numpy as np
from numpy.typing import NDArray

from .card_stream import CAPTURE, CardStream
from .portaudio import engine

_BUFFER_S = 60


class CardInput:
    def __init__(self, stream: CardStream, number: int) -> None:
        """Start recording an input, counted from 1. The stream must have been opened with that many."""
        self._stream = stream
        self._track = engine("OpenSlave", stream.handle, CAPTURE, [1, number])  # an unused output, and the inputs
        engine("GetAudioData", self._track, _BUFFER_S)
        engine("Start", self._track, 0, 0, 1)
        self._first_sample = self._find_first_sample()
        status = stream.status()
        # A sample that arrives as another is handed over was at the input this long before that one is heard.
        self._round_trip_s = status["StartTime"] - status["CaptureStartTime"]

    def _find_first_sample(self) -> int:
        while True:
            before, own, after = self._stream.status(), engine("GetStatus", self._track), self._stream.status()
            if before["TotalCalls"] == after["TotalCalls"]:
                return round(after["ElapsedOutSamples"] - float(own["RecordedSecs"]) * self._stream.rate)

    def read(self) -> tuple[NDArray[np.float32], NDArray[np.float64]]:
        """The samples since the last call, and when they were at the input."""
        data, position, *_ = engine("GetAudioData", self._track)
        if not np.size(data):
            return np.empty(0, np.float32), np.empty(0)
        samples = np.array(data[:, -1], np.float32)
        first, clock = self._first_sample + int(position), self._stream.clock
        ends = clock.time_of(first), clock.time_of(first + len(samples))
        return samples, np.linspace(*ends, len(samples), endpoint=False) - self._round_trip_s
