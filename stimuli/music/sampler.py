"""Sounding one held note from a SoundFont zone: pitch, loop, low-pass sweep and volume envelope."""

import numpy as np
import soxr
from numpy.typing import NDArray

from ..filtering import Wave
from .soundfont import Gen, Zone

_OPEN_CENTS = 13500  # a cutoff of 20 kHz, which stands for no filter
_LOWEST_CENTS = 1500
_SWEEP_STEP_CENTS = 600
_FEW_CYCLES = 4
_QUARTER_TONE_OCTAVES = 1 / 24
_FILTER_TAIL = 4096
_DECAY_RANGE_DB = 96
# SoundFonts are voiced on hardware that applies 0.4 of the stated attenuation, and players follow it.
_DB_PER_ATTENUATION = 0.04


def held_note(zone: Zone, pitch: int, n_samples: int, rate: int, *, retune: bool) -> Wave:
    """The start of a note that is never released, at full velocity. `retune` mends the pitch of a short loop."""
    times_s = np.arange(n_samples) / rate
    played_rate = float(np.clip(_played_rate(zone, pitch, retune=retune), rate / 256, rate * 256))
    unrolled = _unrolled(zone, int(n_samples * played_rate / rate) + 256)
    wave = soxr.resample(unrolled, played_rate, rate)[:n_samples]
    wave = _low_passed(wave, _cutoff_cents(zone, pitch, times_s), zone, rate)
    attack, fall = _envelope(zone, Gen.VOLUME_ENVELOPE, pitch, times_s)
    sustain_db = max(zone[Gen.VOLUME_ENVELOPE + 3], 0) / 10
    loss_db = np.minimum(fall * _DECAY_RANGE_DB, sustain_db) + max(zone[Gen.ATTENUATION], 0) * _DB_PER_ATTENUATION
    return (wave * attack * 10 ** (-loss_db / 20)).astype(np.float32)


def _played_rate(zone: Zone, pitch: int, *, retune: bool) -> float:
    root_key = zone[Gen.ROOT_KEY] if zone[Gen.ROOT_KEY] >= 0 else zone.sample.root_key
    cents = (
        (pitch - root_key) * zone[Gen.SCALE_TUNING]
        + zone[Gen.COARSE_TUNE] * 100
        + zone[Gen.FINE_TUNE]
        + zone.sample.correction_cents
    )
    played_rate = zone.sample.rate * 2 ** (cents / 1200)
    if retune and zone[Gen.LOOP_MODE] & 1:
        # A loop of a few cycles is a whole number of samples long, which can put it a third of a semitone off.
        cycles = (zone.sample.loop[1] - zone.sample.loop[0]) / played_rate * 440 * 2 ** ((pitch - 69) / 12)
        if 1 <= round(cycles) <= _FEW_CYCLES and abs(np.log2(cycles / round(cycles))) < _QUARTER_TONE_OCTAVES:
            return float(played_rate * cycles / round(cycles))
    return played_rate


def _unrolled(zone: Zone, length: int) -> Wave:
    """The recording at its own rate, lengthened by its loop or by silence."""

    def offset(fine: Gen, coarse: Gen) -> int:
        return zone[fine] + 2**15 * zone[coarse]

    recording = zone.recording()
    start = max(offset(Gen.START, Gen.START_COARSE), 0)
    loop_start = zone.sample.loop[0] + offset(Gen.LOOP_START, Gen.LOOP_START_COARSE)
    loop_end = min(zone.sample.loop[1] + offset(Gen.LOOP_END, Gen.LOOP_END_COARSE), len(recording))
    if zone[Gen.LOOP_MODE] & 1 and 0 <= loop_start < loop_end:
        turns = length // (loop_end - loop_start) + 1
        return np.concatenate([recording[start:loop_end], np.tile(recording[loop_start:loop_end], turns)])[:length]
    once = recording[start : len(recording) + offset(Gen.END, Gen.END_COARSE)][:length]
    return np.pad(once, (0, length - len(once)))


def _envelope(
    zone: Zone, first: Gen, pitch: int, times_s: NDArray[np.floating]
) -> tuple[NDArray[np.float64], NDArray[np.float64]]:
    """How much of the attack, and how much of a full decay, lies behind each time."""
    attack_s = _seconds(zone[first])
    hold_s = _seconds(zone[first + 1] + zone[first + 5] * (60 - pitch))
    decay_s = _seconds(zone[first + 2] + zone[first + 6] * (60 - pitch))
    return np.minimum(times_s / attack_s, 1), np.clip((times_s - attack_s - hold_s) / decay_s, 0, 1)


def _seconds(timecents: int) -> float:
    return 2 ** (min(max(timecents, -12000), 8000) / 1200)


def _cutoff_cents(zone: Zone, pitch: int, times_s: NDArray[np.floating]) -> NDArray[np.float64]:
    attack, fall = _envelope(zone, Gen.SWEEP_ENVELOPE, pitch, times_s)
    sweep = attack - np.minimum(fall, max(zone[Gen.SWEEP_ENVELOPE + 3], 0) / 1000)
    return np.clip(zone[Gen.CUTOFF] + zone[Gen.SWEEP_TO_CUTOFF] * sweep, _LOWEST_CENTS, _OPEN_CENTS)


def _low_passed(wave: Wave, cutoff_cents: NDArray[np.float64], zone: Zone, rate: int) -> Wave:
    """A moving two-pole filter, as a cross-fade between fixed ones half an octave apart."""
    lowest, highest = cutoff_cents.min(), cutoff_cents.max()
    if lowest >= _OPEN_CENTS:
        return wave
    size = 1 << (len(wave) + _FILTER_TAIL).bit_length()
    spectrum = np.fft.rfft(wave, size)
    # Frequencies as the bilinear transform warps them, which keeps the filter causal.
    warped = np.tan(np.pi * np.fft.rfftfreq(size) * (1 - 1e-9))
    quality = 10 ** (min(max(zone[Gen.RESONANCE], 0), 400) / 200) / np.sqrt(2)
    filtered = np.zeros_like(wave)
    for cents in np.arange(lowest, highest + _SWEEP_STEP_CENTS, _SWEEP_STEP_CENTS):
        ratio = warped / np.tan(np.pi * min(8.176 * 2 ** (cents / 1200) / rate, 0.45))
        response = (1 / (1 - ratio**2 + 1j * ratio / quality)).astype(np.complex64)
        share = np.maximum(1 - np.abs(cutoff_cents - cents) / _SWEEP_STEP_CENTS, 0)
        filtered += share * np.fft.irfft(spectrum * response)[: len(wave)]
    return filtered
