"""`earmark record`, as a user runs and interrupts it."""

import os
import shutil
import signal
import sys

import pytest

from earmark.hardware.rig import Rig
from earmark.plan.errors import InputError, RunError
from earmark.session.recording.standalone import record_rig
from support.children import all_ended, children
from support.outlets import Outlet
from support.record_command import record_command
from support.recordings import n_breaks, read_xdf
from support.waiting import wait_until

SIMULATED = {"eeg": {"adapter": "simulated"}}
posix = pytest.mark.skipif(sys.platform == "win32", reason="sends POSIX signals")


@pytest.mark.realtime
def test_it_records_for_the_time_given_and_says_nothing_else(tmp_path):
    path = tmp_path / "séance 1.xdf"
    with Outlet("amp"), record_command(path, {"eeg": {"stream": {"name": "amp"}}}, "--seconds", "1.5") as command:
        (reported,) = command.finish()["streams"]
    (stream,) = read_xdf(path).values()
    assert n_breaks(stream) == 0
    assert reported["samples"] == len(stream["time_stamps"]) >= 1.5 * 250 - 1
    assert command.said == ["Recording amp for 1.5 s.\n"]


@posix
@pytest.mark.realtime
@pytest.mark.parametrize("ending", ["SIGINT", "SIGKILL"])
def test_ctrl_c_and_kill_9_close_the_file_and_leave_no_process(ending, tmp_path):
    with record_command(tmp_path / "a.xdf", SIMULATED, start_new_session=True) as command:
        command.wait_for("Recording")
        family = [*children("recorder", command.process.pid), *children("headset", command.process.pid)]
        for process in family:
            process.send_signal(signal.SIGINT)
        os.killpg(command.process.pid, getattr(signal, ending))
        if ending == "SIGINT":
            assert command.finish()["lost"] == []
        wait_until(lambda: all_ended(family), "the children to end")
    stream = read_xdf(tmp_path / "a.xdf")["earmark-simulated"]
    assert len(family) == 2
    assert int(stream["footer"]["info"]["sample_count"][0]) == len(stream["time_stamps"]) > 0


@pytest.mark.realtime
def test_a_stream_that_never_returns_is_a_failure_that_keeps_the_file(tmp_path):
    rig = {"eeg": {"adapter": "simulated", "simulation": {"disconnect_at": "2.5 s", "disconnect_for": "1 h"}}}
    with record_command(tmp_path / "a.xdf", rig) as command:
        command.wait_for("has stalled")
        command.process.terminate()
        assert command.finish(status=1)["lost"] == ["earmark-simulated"]
    assert len(read_xdf(tmp_path / "a.xdf")["earmark-simulated"]["time_stamps"])


@pytest.mark.parametrize(
    ("sections", "name", "seconds", "cause"),
    [
        (SIMULATED, "taken.xdf", 1, "never overwritten"),
        (SIMULATED, "a.edf", 1, r"ends in \.xdf"),
        (SIMULATED, "taken.xdf/a.xdf", 1, "cannot be created"),
        (SIMULATED, "a.xdf", 0, "--seconds"),
        (SIMULATED, "a.xdf", float("nan"), "--seconds"),
        ({}, "a.xdf", 1, "no `eeg` section"),
    ],
)
def test_bad_input_is_refused_before_anything_is_written(sections, name, seconds, cause, tmp_path):
    folder = tmp_path / "out"
    folder.mkdir()
    (folder / "taken.xdf").write_text("two hours")
    with pytest.raises(InputError, match=cause):
        record_rig(Rig(name="test", **sections), folder / name, seconds=seconds, tell=print)
    assert {path.name: path.read_text() for path in folder.iterdir()} == {"taken.xdf": "two hours"}


def test_a_recording_that_cannot_fit_on_the_disk_is_refused(tmp_path):
    seconds = shutil.disk_usage(tmp_path).free / 1000
    with pytest.raises(RunError, match="MB free"):
        record_rig(Rig(name="test", **SIMULATED), tmp_path / "a.xdf", seconds=seconds, tell=print)
    assert not (tmp_path / "a.xdf").exists()
