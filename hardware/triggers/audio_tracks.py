"""Triggers on spare outputs of the sound card, inside the sound's own buffer, where they cannot be late."""

from collections import deque
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from ...plan.errors import RunError
from ...plan.sound import Audio
from ..interfaces import Clock, Playback, SentPulse, SoundPulse
from .adapters import PulseShape
from .collisions import on_time
from .settings import StreamTrack, Track, TriggerSettings

_LOWEST_OF_24_BITS = 2.0**-23


def pulses_on(track: Track, pulses: Sequence[SoundPulse]) -> list[SoundPulse]:
    """The pulses that a track is meant to carry."""
    if isinstance(track, StreamTrack):
        return [pulse for pulse in pulses if pulse.stream in track.streams]
    return [] if track == "mono" else list(pulses)


def carried_on(track: Track, pulses: Sequence[SoundPulse], slot_samples: int) -> Iterator[SoundPulse]:
    wanted = pulses_on(track, pulses)
    return (pulse for pulse, sent in zip(wanted, on_time(wanted, slot_samples), strict=True) if sent)


class AudioTriggers:
    def __init__(self, settings: TriggerSettings, shape: PulseShape, *, clock: Clock, rate: int) -> None:
        self._tracks = settings.audio_tracks
        self._level = settings.level
        self._high_samples = round(shape.high_s * rate)
        self._slot_samples = shape.slot_samples(rate)
        self._clock = clock
        self._coming: deque[tuple[Playback, SoundPulse, bool]] = deque()
        self._done: list[SentPulse] = []

    def embed(self, stereo: Audio, pulses: Sequence[SoundPulse]) -> Audio:
        buffer = np.zeros((len(stereo), 2 + len(self._tracks)), np.float32)
        buffer[:, :2] = stereo
        for column, track in enumerate(self._tracks, start=2):
            if track == "mono":
                buffer[:, column] = (stereo[:, 0] + stereo[:, 1]) / 2
            for pulse in carried_on(track, pulses, self._slot_samples):
                rows = slice(pulse.start_sample, pulse.start_sample + self._high_samples)
                buffer[rows, column] = self._height(track, pulse)
        return buffer

    def _height(self, track: Track, pulse: SoundPulse) -> float:
        if track == "code":
            return pulse.code * _LOWEST_OF_24_BITS
        return self._level if track == "pulse" or pulse.trial_type == "deviant" else self._level / 2

    def follow(self, playback: Playback, pulses: Sequence[SoundPulse]) -> None:
        carried = {pulse for track in self._tracks for pulse in carried_on(track, pulses, self._slot_samples)}
        self._coming.extend((playback, pulse, pulse in carried) for pulse in pulses)

    def send(self, code: int, due: float) -> None:
        # Outside a sound there is no buffer to carry it.
        self._done.append(SentPulse(code, due, None))

    def cancel(self) -> None:
        with suppress(RunError):  # a card that has failed played nothing more
            self._log_heard()
        self._coming.clear()

    def sent(self) -> list[SentPulse]:
        self._log_heard()
        done, self._done = self._done, []
        return done

    def _log_heard(self) -> None:
        while self._coming:
            playback, pulse, carried = self._coming[0]
            due = playback.time_of(pulse.start_sample)
            if due is None or due > self._clock.now():
                return
            self._coming.popleft()
            self._done.append(SentPulse(pulse.code, due, due if carried else None))
