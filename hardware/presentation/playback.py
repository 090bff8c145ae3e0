"""One buffer on its way through the card, from a start sample that is known exactly."""

import numpy as np

from ...plan.errors import RunError
from ...plan.sound import Audio
from .card_stream import PLAYBACK, CardStream
from .portaudio import ENGINE_LOCK, engine

# The engine scales what it is given by this, to keep clear of full scale. Undoing it plays each sample bit for bit.
_ENGINE_GAIN = np.float64(0.9999999)
_SILENCE_SAMPLES = 4096
_LATE_START_S = 0.1
_HELD_UP_S = 0.05
_WRITING_MARGIN_S = 0.02


class CardPlayback:
    def __init__(self, stream: CardStream, samples: Audio, *, lag_s: float) -> None:
        self._stream = stream
        self._samples = samples
        self._lag_s = lag_s
        self._start_sample: int | None = None
        self._stopped = False
        stream.check_running()
        prepared = _for_engine(samples)
        self._track = engine("OpenSlave", stream.handle, PLAYBACK, [samples.shape[1], 1])  # outputs, unused input
        engine("FillBuffer", self._track, prepared)
        # Endless silence follows the sound, so the track keeps counting and its start can be read at any time.
        self._silence = engine("CreateBuffer", [], np.zeros((_SILENCE_SAMPLES, samples.shape[1]), np.float32))
        engine("UseSchedule", self._track, 1, 2)
        engine("AddToSchedule", self._track, 0, 1)
        engine("AddToSchedule", self._track, self._silence, 0)
        stream.clock.adopt_fit()
        self._requested_at = stream.lsl.now()
        self._taken_before = int(stream.status()["ElapsedOutSamples"])
        engine("Start", self._track, 1, 0, 0)

    @property
    def start_sample(self) -> int | None:
        """The card's count of samples at this buffer's first one. None until the card has taken that."""
        with ENGINE_LOCK:
            if self._start_sample is None and not self._stopped:
                before, taken, after = self._stream.status(), self._taken(), self._stream.status()
                if taken and before["TotalCalls"] == after["TotalCalls"]:
                    self._start_sample = int(after["ElapsedOutSamples"]) - taken
                    self._stream.take_reading()  # so that the clock knows of a break at this very start
        return self._start_sample

    def time_of(self, sample: int) -> float | None:
        stream, start = self._stream, self.start_sample
        stream.check_running()
        if start is None:
            return None
        if start + sample >= stream.taken and stream.clock.time_of(start + sample) <= stream.lsl.now():
            stream.take_reading()
            if start + sample >= stream.taken:  # the card is held up, so this sample is still to come
                return stream.lsl.now() + _HELD_UP_S
        return stream.clock.time_of(start + sample) + self._lag_s

    def faults(self) -> tuple[str, ...]:
        start, clock = self.start_sample, self._stream.clock
        if start is None:
            return ()
        found = {
            "late_start": clock.time_of(start) - self._requested_at > clock.lead_s + _LATE_START_S,
            # A break just before the start counts too: the line was then too young to stamp the onset well.
            "underrun": clock.broke_between(self._taken_before, start + len(self._samples)),
        }
        return tuple(fault for fault, happened in found.items() if happened)

    def next_writable_sample(self) -> int:
        stream, start = self._stream, self.start_sample
        ahead_s = stream.clock.lead_s + _WRITING_MARGIN_S
        if start is None:
            return round(ahead_s * stream.rate)
        return max(stream.clock.sample_at(stream.lsl.now() + ahead_s) - start, self._taken())

    def overwrite(self, start_sample: int, samples: Audio) -> None:
        # Trigger channels beside the sound keep what they had.
        block = self._samples[start_sample : start_sample + len(samples)].copy()
        block[:, : samples.shape[1]] = samples[: len(block)]
        if len(block):
            engine("RefillBuffer", self._track, 0, _for_engine(block), start_sample)

    def stop(self) -> None:
        with ENGINE_LOCK:
            if not self._stopped:
                self._stopped = True
                engine("Close", self._track)
                engine("DeleteBuffer", self._silence)

    def _taken(self) -> int:
        return int(engine("GetStatus", self._track)["ElapsedOutSamples"])


def _for_engine(samples: Audio) -> Audio:
    # Written so that NaN fails too: a converter turns it into full-scale noise.
    if not (samples.min() >= -1 and samples.max() <= 1):
        raise RunError("A sound goes beyond full scale, and was not played.", "Lower its level in the protocol.")
    prepared = np.empty(samples.shape, np.float32)
    np.divide(samples, _ENGINE_GAIN, out=prepared, casting="same_kind")
    return prepared
