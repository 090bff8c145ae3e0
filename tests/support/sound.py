"""Measuring audio without Earmark's own meters, and making small sounds, plans and SoundFonts."""

import io
import struct

import numpy as np
import soundfile
from scipy import signal

from earmark.plan import Block, Play, Sound, Stream, Trial
from earmark.plan.structure import Plan, Task
from earmark.stimuli import render

RATE = 48000


def sound_of(*sources, seconds, rate=RATE, name="test", events=()):
    streams = tuple(Stream(f"stream{number}", source) for number, source in enumerate(sources, start=1))
    return Sound(name, rate, round(seconds * rate), streams, events)


def heard(*sources, seconds, rate=RATE):
    """The samples that would be played."""
    return render(sound_of(*sources, seconds=seconds, rate=rate)).samples


def plan_of(*sounds, live_mix=None, condition="test", criterion=None):
    trials = tuple(Trial((Play((sound,), live_mix=live_mix),), condition) for sound in sounds)
    return Plan("test", 1, sounds[0].rate, (Task("test", "test", (Block(trials, criterion=criterion),)),))


def rms_db(wave):
    return 10 * np.log10(np.mean(np.square(wave, dtype=float)))


def meter_dba(wave, rate=RATE):
    """Through the analogue A-weighting filter, run in time at four times the rate. Full scale is 95 dBA."""
    poles = -2 * np.pi * np.array([20.599, 20.599, 107.653, 737.862, 12194.217, 12194.217])
    gain = 1 / abs(signal.freqs_zpk([0] * 4, poles, 1, [2 * np.pi * 1000])[1][0])
    sections = signal.zpk2sos(*signal.bilinear_zpk([0] * 4, poles, gain, 4 * rate))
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


def write_soundfont(path, *, compressed=False, lead_in=300):
    """One flute for keys 48 to 84: after some silence, a looped 441 Hz sine whose root key is overridden to A4."""
    wave = np.r_[np.zeros(lead_in), 0.5 * np.sin(2 * np.pi * np.arange(4000) / 100)]
    data, end = (wave * 2**15).astype("<i2").tobytes(), len(wave)
    if compressed:
        soundfile.write(buffer := io.BytesIO(), wave, 44100, format="OGG")
        data = buffer.getvalue()
        end = len(data)

    def chunk(name, *parts):
        body = b"".join(parts)
        return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)

    def table(name, layout, *rows):
        return chunk(name, *(struct.pack(layout, *row) for row in rows))

    sample = (b"sine", 0, end, lead_in + 1000, lead_in + 3000, 44100, 60, -4, 0, 0x11 if compressed else 1)
    tables = [
        table(b"phdr", "<20sHHH12x", (b"Flute", 73, 0, 0), (b"EOP", 0, 0, 1)),
        table(b"pbag", "<HH", (0, 0), (1, 0)),
        table(b"pgen", "<HH", (41, 0), (0, 0)),
        table(b"inst", "<20sH", (b"Sine", 0), (b"EOI", 1)),
        table(b"ibag", "<HH", (0, 0), (4, 0)),
        table(b"igen", "<HH", (43, 84 << 8 | 48), (54, 1), (58, 69), (53, 0), (0, 0)),
        table(b"shdr", "<20s5IBbHH", sample, (b"EOS", *[0] * 9)),
    ]
    lists = chunk(b"LIST", b"sdta", chunk(b"smpl", data)), chunk(b"LIST", b"pdta", *tables)
    path.write_bytes(chunk(b"RIFF", b"sfbk", *lists))
    return path
