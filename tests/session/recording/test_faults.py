"""What is left when the headset's program, the disk or the recorder fails."""

import sys
from contextlib import ExitStack

import psutil
import pylsl
import pytest

from earmark.plan.errors import RunError
from earmark.session.recording.live import open_live_recording
from support.children import children
from support.outlets import Outlet
from support.recordings import counts_of, n_breaks, read_xdf, record_until, rig_for
from support.waiting import wait_until

pytestmark = pytest.mark.realtime


@pytest.fixture
def recording(tmp_path):
    with Outlet("amp"), open_live_recording(rig_for("amp"), subjects=["01"]) as recording:
        recording.start(tmp_path / "a.xdf")
        yield recording


def test_recording_goes_on_when_programs_restart_with_any_kind_of_source_id(tmp_path):
    source_ids = {"serial": "SN-1", "empty": "", "omitted": None}
    rig = rig_for("serial", auxiliary=[{"name": "empty"}, {"name": "omitted"}])

    def start_all(stack, **options):
        outlets = [Outlet(name, source_id=source_id, **options) for name, source_id in source_ids.items()]
        return [stack.enter_context(outlet) for outlet in outlets]

    with ExitStack() as stack:
        outlets = start_all(stack)
        recording = stack.enter_context(open_live_recording(rig, subjects=["01"]))
        recording.start(tmp_path / "a.xdf")
        stack.enter_context(Outlet("empty", source_id="", first_count=2_000_000))
        record_until(recording, pylsl.local_clock() + 0.5)
        for outlet in outlets:
            outlet.kill()
        wait_until(lambda: recording.health().stalled == tuple(source_ids), "the stalls")
        wait_until(lambda: "already running beside" in (recording.health().hint or ""), "the look-alike's refusal")
        start_all(stack, first_count=1_000_000)
        wait_until(lambda: not recording.health().stalled, "their return")
        recording.stop()
    for name, stream in list(read_xdf(tmp_path / "a.xdf").items())[:3]:
        assert n_breaks(stream) == 1, name
        assert set(counts_of(stream) // 1_000_000) == {0, 1}, name


def test_a_frozen_recorder_is_a_stall_and_a_killed_one_a_failure_that_keeps_the_data(recording, tmp_path):
    (recorder,) = children("recorder")
    recorder.suspend()
    wait_until(lambda: recording.health().stalled == ("amp",), "the stall")
    recorder.resume()
    marked_at = pylsl.local_clock()
    recording.mark("kept", 1, marked_at)
    record_until(recording, marked_at + 0.3)
    recorder.kill()
    assert "The recorder has stopped" in wait_until(lambda: recording.health().failure, "the failure")
    recording.mark("too late", 2, pylsl.local_clock())
    recording.stop()
    with pytest.raises(RunError, match="The recorder has stopped"):
        recording.start(tmp_path / "b.xdf")
    streams = read_xdf(tmp_path / "a.xdf")
    assert n_breaks(streams["amp"]) == 0
    assert streams["earmark-markers"]["time_series"] == [["kept"]]


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's file size")
def test_a_disk_that_takes_no_more_is_a_failure_and_the_file_stays_readable(recording, tmp_path, caplog):
    limit = (tmp_path / "a.xdf").stat().st_size + 3001
    children("recorder")[0].rlimit(psutil.RLIMIT_FSIZE, (limit, limit))
    assert "a.xdf cannot be written any further" in wait_until(lambda: recording.health().failure, "the failure")
    recording.stop()
    stream = read_xdf(tmp_path / "a.xdf")["amp"]
    assert n_breaks(stream) == 0 and len(counts_of(stream))
    assert [record.message for record in caplog.records if record.levelname == "ERROR"] == []
    assert recording.health().written_until <= stream["time_stamps"][-1]
