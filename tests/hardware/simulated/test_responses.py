"""The background depends on the seed alone, so a recording less a silent one is the response itself."""

import numpy as np
import pytest
from scipy import signal

from earmark.hardware.signals import Heard, HeardEvent
from earmark.hardware.simulated.headset import SimulatedHeadset
from earmark.hardware.simulated.settings import Headset, SimulationSettings
from support.simulator import simulate_eeg

CHANNELS = Headset().channels
RATE = 250
FZ, CZ, PZ = map(CHANNELS.index, ("Fz", "Cz", "Pz"))


def response(seconds, heard, **settings):
    return simulate_eeg(seconds, [heard], **settings)[0] - simulate_eeg(seconds, **settings)[0]


def average_after(trial_type, *, target, **settings):
    events = [HeardEvent(second, trial_type, "a") for second in range(1, 21)]
    samples = response(22, Heard(0, 128, {}, tuple(events), target), **settings)
    return samples[RATE : 21 * RATE].reshape(20, RATE, -1).mean(axis=0)


def peak(average):
    """Milliseconds and channel of the largest value."""
    sample, channel = np.unravel_index(average.argmax(), average.shape)
    return sample * 1000 / RATE, channel


def modulated(frequency_hz):
    return (1 + np.sin(2 * np.pi * frequency_hz * np.arange(20 * 128) / 128)).astype(np.float32)


def amplitude_at(samples, frequency_hz):
    return 2 * abs(np.mean(samples * np.exp(2j * np.pi * frequency_hz * np.arange(len(samples)) / RATE)))


def test_a_sound_evokes_a_frontocentral_n1():
    latency_ms, channel = peak(-response(3, Heard(1, 128, {"a": np.ones(128, np.float32)}, (), None)))
    assert latency_ms - 1000 == pytest.approx(100, abs=15) and channel in (FZ, CZ)


def test_every_deviant_evokes_a_mismatch_negativity_and_only_an_attended_one_a_p300():
    ignored, attended = average_after("deviant", target="b"), average_after("deviant", target="a")
    assert peak(-ignored) == (pytest.approx(170, abs=30), FZ)
    assert ignored.max() < 0.2
    assert peak(attended) == (pytest.approx(390, abs=60), PZ)
    assert 3 < attended.max() < 20


def test_the_p300_grows_with_the_effect():
    single, double = (average_after("deviant", target="a", effect=effect).max() for effect in (1, 2))
    assert double == pytest.approx(2 * single, rel=0.01)


def test_attended_beats_evoke_more():
    ignored, attended = average_after("beat", target="b"), average_after("beat", target="a")
    assert peak(-attended) == (pytest.approx(110, abs=20), FZ)
    assert attended.min() < 2 * ignored.min() < 0


def test_the_eeg_follows_both_envelopes_and_the_attended_one_more():
    envelopes = {"a": modulated(4), "b": modulated(5)}
    to_a, to_b = (response(20, Heard(0, 128, envelopes, (), target))[:, CZ] for target in "ab")
    assert amplitude_at(to_a, 4) > 1.2 * amplitude_at(to_b, 4) > 0.3
    assert amplitude_at(to_b, 5) > 1.2 * amplitude_at(to_a, 5) > 0.3


def test_fast_modulation_gives_a_steady_state_response():
    samples = response(20, Heard(0, 128, {"a": modulated(40)}, (), None))[:, CZ]
    assert amplitude_at(samples, 40) > max(0.1, 10 * amplitude_at(samples, 37))


def test_band_power_depends_on_the_attended_stream():
    steady = dict.fromkeys(("clarinet", "saxophone"), np.ones(30 * 128, np.float32))
    powers = []
    for target in steady:
        samples = simulate_eeg(30, [Heard(0, 128, steady, (), target)], headset={"channels": ["O1", "O2", "T7", "T8"]})[
            0
        ]
        powers.append(signal.welch(samples, RATE, nperseg=RATE, axis=0)[1][8:13].sum(axis=0))
    assert np.abs(np.log(powers[0] / powers[1])).max() > np.log(1.5)


def test_a_stopped_sound_evokes_nothing_more():
    headset = SimulatedHeadset(SimulationSettings())
    headset.read_until(0)
    headset.hear(Heard(0, 128, {"a": modulated(4)}, (HeardEvent(6, "deviant", "a"),), "a"))
    headset.hush(3)
    difference = headset.read_until(10)[0] - simulate_eeg(10)[0][1:]
    assert np.abs(difference[: 3 * RATE]).max() > 1
    assert not difference[4 * RATE :].any()
