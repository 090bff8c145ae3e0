"""A recording on the virtual clock, judged by pyxdf and by the simulator's ground truth."""

import tracemalloc

import numpy as np
import pytest

from earmark.hardware.clocks import VirtualClock
from earmark.hardware.rig import Rig
from earmark.hardware.streams.settings import EegSettings
from earmark.plan.errors import InputError, RunError
from earmark.session.recording.virtual import open_virtual_recording
from support.recordings import read_xdf
from support.simulator import read_truth


def virtual(clock, truth_folder=None, subjects=("01",), more_headsets=(), **simulation):
    rig = Rig(name="test", eeg={"adapter": "simulated", "simulation": simulation}, more_headsets=more_headsets)
    return open_virtual_recording(rig, subjects=subjects, clock=clock, truth_folder=truth_folder)


def tick_for(seconds, clock, recording):
    """The health at each tick."""
    seen = {}
    for _ in range(round(seconds / clock.tick_s)):
        clock.sleep(clock.tick_s)
        seen[clock.now()] = recording.health()
    return seen


def test_each_file_has_its_markers_and_samples_on_both_sides_of_them(tmp_path):
    clock = VirtualClock()
    with virtual(clock) as recording:
        for name in ("a.xdf", "b.xdf"):
            clock.sleep(30)
            recording.start(tmp_path / name)
            times = [clock.now(), clock.now() + 2]
            recording.mark('{"id": 1}', 3, times[0])
            clock.sleep(1)
            recording.mark('{"id": "é"}', 4, times[1])
            recording.stop()
            streams = read_xdf(tmp_path / name, synchronize=True)
            stamps = streams["earmark-simulated"]["time_stamps"]
            assert streams["earmark-markers"]["time_series"] == [['{"id": 1}'], ['{"id": "é"}']]
            assert streams["earmark-codes"]["time_series"].tolist() == [[3], [4]]
            assert list(streams["earmark-codes"]["time_stamps"]) == times
            assert times[0] - 1 < stamps[0] < times[0] and times[1] < stamps[-1]
            np.testing.assert_allclose(np.diff(stamps), 1 / 250, atol=1e-9)
        with pytest.raises(InputError, match="never overwritten"):
            recording.start(tmp_path / "a.xdf")


def test_a_disconnection_is_a_stall_within_two_seconds_and_a_dropout_only_a_gap(tmp_path):
    clock = VirtualClock()
    with virtual(clock, tmp_path, disconnect_at=10.1, disconnect_for=5, dropout=0.5, dropout_every=10) as recording:
        recording.start(tmp_path / "a.xdf")
        seen = tick_for(20, clock, recording)
    dropout, away = read_truth(tmp_path / "ground-truth.jsonl", "gap")[:2]
    stalled = [time for time, health in seen.items() if health.stalled == ("earmark-simulated",)]
    assert away["time"] + 1 < stalled[0] <= away["time"] + 2
    assert stalled[-1] == pytest.approx(away["time"] + 5, abs=0.6)
    assert seen[stalled[-1]].written_until <= away["time"]
    stamps = read_xdf(tmp_path / "a.xdf")["earmark-simulated"]["time_stamps"]
    np.testing.assert_allclose(stamps[:-1][np.diff(stamps) > 0.1], [dropout["time"], away["time"]], atol=0.005)


def test_nothing_starts_without_samples(tmp_path):
    clock = VirtualClock()
    with virtual(clock, disconnect_at=1, disconnect_for=100) as recording:
        clock.sleep(2)
        with pytest.raises(RunError, match="No samples came from earmark-simulated"):
            recording.start(tmp_path / "a.xdf")
    assert not (tmp_path / "a.xdf").exists()


def test_two_headsets_are_two_listeners_and_the_fresh_eeg_is_the_firsts(tmp_path):
    clock = VirtualClock()
    headset = {"channels": ["Cz", "Pz"], "rate": 128}
    with virtual(clock, None, ("01", "02"), [{"adapter": "simulated"}], headset=headset, seed=5) as recording:
        recording.fresh_eeg()
        recording.start(tmp_path / "a.xdf")
        tick_for(3, clock, recording)
        recording.stop()
        fresh, _ = recording.fresh_eeg()
    first, second = (read_xdf(tmp_path / "a.xdf")[stream.name]["time_series"] for stream in recording.streams)
    assert [(stream.subject, stream.simulated) for stream in recording.streams] == [("01", True), ("02", True)]
    assert first.shape == second.shape and not np.allclose(first, second, atol=1)
    np.testing.assert_array_equal(fresh, first)


def test_a_long_sleep_takes_no_more_memory_than_a_short_one(tmp_path):
    clock = VirtualClock()
    peaks = []
    with virtual(clock, headset={"rate": 1000}) as recording:
        recording.start(tmp_path / "a.xdf")
        for seconds in (30, 200):
            tracemalloc.start()
            clock.sleep(seconds)
            recording.health()
            peaks.append(tracemalloc.get_traced_memory()[1])
            tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_a_real_headset_cannot_be_hurried():
    rig = Rig(name="test", eeg=EegSettings())
    with pytest.raises(InputError, match="--fast"), open_virtual_recording(rig, subjects=["01"], clock=VirtualClock()):
        pass
