"""Making small sounds and plans, and measuring audio without Earmark's own meters."""

import numpy as np
from scipy import signal

from earmark.plan import Block, Play, Sound, Stream, Trial
from earmark.plan.structure import Plan, Task
from earmark.stimuli import render

RATE = 48000


def sound_of(*sources, seconds, rate=RATE, name="test"):
    streams = tuple(Stream(f"stream{number}", source) for number, source in enumerate(sources, start=1))
    return Sound(name, rate, round(seconds * rate), streams)


def heard(*sources, seconds, rate=RATE):
    """The samples that would be played."""
    return render(sound_of(*sources, seconds=seconds, rate=rate)).samples


def plan_playing(*sounds, live_mix=None, condition="test", criterion=None):
    trials = tuple(Trial((Play((sound,), live_mix=live_mix),), condition) for sound in sounds)
    return Plan("test", 1, sounds[0].rate, (Task("test", "test", (Block(trials, criterion=criterion),)),))


def rms_db(wave):
    return 20 * np.log10(rms(wave))


def meter_dba(wave):
    """Through the analogue A-weighting filter, run in time at four times the rate. Full scale is 95 dBA."""
    poles = -2 * np.pi * np.array([20.599, 20.599, 107.653, 737.862, 12194.217, 12194.217])
    gain = 1 / abs(signal.freqs_zpk([0] * 4, poles, 1, [2 * np.pi * 1000])[1][0])
    sections = signal.zpk2sos(*signal.bilinear_zpk([0] * 4, poles, gain, 4 * RATE))
    padded = np.pad(np.asarray(wave, float), 1000)  # lets the filter ring out
    weighted = signal.sosfilt(sections, signal.resample_poly(padded, 4, 1))
    return 95 + rms_db(weighted) + 10 * np.log10(len(padded) / len(wave))


def cents_off(wave, hz, rate=RATE):
    """How far the strongest partial within three semitones lies from `hz`. It must be one of the sound's main ones."""
    spectrum = np.abs(np.fft.rfft(wave * np.hanning(len(wave)), 2**18))
    cents = 1200 * np.log2(np.maximum(np.fft.rfftfreq(2**18, 1 / rate), 1) / hz)
    near = np.abs(cents) < 300
    assert spectrum[near].max() > spectrum.max() / 30, f"nothing sounds near {hz:.0f} Hz"
    return cents[near][spectrum[near].argmax()]


def midi_hz(pitch):
    return 440 * 2 ** ((pitch - 69) / 12)


def first_sound(samples, share=0.0):
    """The first sample over a share of the peak."""
    size = np.abs(samples).reshape(len(samples), -1).max(axis=1)
    return int(np.argmax(size > share * size.max()))


def dba_of_both_ears(stereo):
    return 10 * np.log10(sum(10 ** (meter_dba(ear) / 10) for ear in stereo.T if ear.any()))


def pitch_hz(samples):
    """The lowest strong partial."""
    spectrum = np.abs(np.fft.rfft(samples * np.hanning(len(samples)), 2**17))
    hz = np.fft.rfftfreq(2**17, 1 / RATE)
    lowest_hz = hz[np.argmax((spectrum > spectrum.max() / 4) & (hz > 60))]
    return hz[np.argmax(spectrum * (np.abs(hz / lowest_hz - 1) < 0.15))]


def rms(samples):
    return float(np.sqrt(np.mean(np.square(samples, dtype=float))))


def right_ear_lag_s(stereo):
    """Between the ears' low frequencies, up to 2 ms."""
    low = signal.sosfiltfilt(signal.butter(4, 1200, fs=RATE, output="sos"), stereo, axis=0)
    lags = signal.correlation_lags(len(low), len(low))
    near = np.abs(lags) < 0.002 * RATE
    return lags[near][np.argmax(signal.correlate(low[:, 1], low[:, 0])[near])] / RATE


def peak_hz(wave):
    """The strongest frequency in the first second."""
    return np.argmax(np.abs(np.fft.rfft(wave, RATE)))
