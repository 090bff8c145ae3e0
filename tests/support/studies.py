"""The built-in studies, changed as a researcher would change them, and instruments to measure their sounds."""

from functools import cache

import numpy as np

from earmark.plan import PRACTICE, AskChoice, AskNumber, Play
from earmark.protocols.loading import load_protocol
from earmark.protocols.planning import build_plan

from .sessions import write_yaml

RATE = 48000
STUDIES = ("stream-segregation", "music-attention", "music-oddball", "beat-attention", "instrument-tracking")

# IEC 61672's A-weighting in dB, at the third octaves from 19.95 Hz to 19.95 kHz.
_A_WEIGHTS_DB = (
    *(-50.5, -44.7, -39.4, -34.6, -30.2, -26.2, -22.5, -19.1, -16.1, -13.4, -10.9, -8.6, -6.6, -4.8, -3.2, -1.9),
    *(-0.8, 0.0, 0.6, 1.0, 1.2, 1.3, 1.2, 1.0, 0.5, -0.1, -1.1, -2.5, -4.3, -6.6, -9.3),
)

builtin = cache(load_protocol)


def main_task(name, subject="01", **options):
    return build_plan(builtin(name), subject=subject, **options).tasks[-1]


def settings_of(name):
    """The settings of a built-in protocol's main task, as plain values that a test may edit."""
    return builtin(name).tasks[-1].settings.model_dump(mode="json")


def changed_protocol(folder, name, **changes):
    task = {"label": "changed", "paradigm": builtin(name).tasks[-1].paradigm, "settings": settings_of(name) | changes}
    return write_yaml(folder / "protocol.yaml", {"name": "changed", "tasks": [task]})


def changed_task(folder, name, **changes):
    return build_plan(load_protocol(changed_protocol(folder, name, **changes)), subject="01").tasks[0]


def real_trials(*blocks):
    return [trial for block in blocks for trial in block.trials if trial.condition != PRACTICE]


def sounds_of(trial, trial_type="sound"):
    plays = [step for step in trial.steps if isinstance(step, Play)]
    return [sound for play in plays for sound in play.sounds if sound.trial_type == trial_type]


def sounds_by_name(task):
    return {sound.name: sound for block in task.blocks for sound in block.sounds()}


def questions_of(trial):
    return [step for step in trial.steps if isinstance(step, AskNumber | AskChoice)]


def events_in(sound, stream, *trial_types):
    return [event for event in sound.events if event.stream == stream and event.trial_type in trial_types]


def dba(samples):
    """Of one ear, from the standard's table. A full-scale RMS stands for 95 dBA."""
    power = np.abs(np.fft.rfft(samples.astype(float))) ** 2 * 2 / len(samples) ** 2
    third_octave = 10 * np.log10(np.maximum(np.fft.rfftfreq(len(samples), 1 / RATE), 1))
    weights_db = np.interp(third_octave, np.arange(13, 44), _A_WEIGHTS_DB)
    return 95 + 10 * np.log10(power @ 10 ** (weights_db / 10))


def dba_of_both_ears(stereo):
    return 10 * np.log10(sum(10 ** (dba(ear) / 10) for ear in stereo.T if ear.any()))


def pitch_hz(samples):
    """The lowest strong partial."""
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 2**17))
    hz = np.fft.rfftfreq(2**17, 1 / RATE)
    lowest_hz = hz[np.argmax((spectrum > spectrum.max() / 4) & (hz > 60))]
    return hz[np.argmax(spectrum * (np.abs(hz / lowest_hz - 1) < 0.15))]


def rms(samples):
    return float(np.sqrt(np.mean(np.square(samples, dtype=float))))
