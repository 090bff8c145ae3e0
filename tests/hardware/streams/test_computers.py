"""Streams between computers, with liblsl's own discovery, in namespaces that the test makes."""

import os
import signal
import subprocess
import sys
import time

import numpy as np
import pytest

from support.computers import PLAIN_LSL, computers, set_cable
from support.outlets import Outlet
from support.record_command import record_command
from support.recordings import counts_of, n_breaks, read_xdf

pytestmark = pytest.mark.realtime

OTHER_ROOM_COUNTS_FROM = 1_000_000
PUBLISH_MARKERS = """
import select, sys, pylsl
from earmark.hardware.rig import Rig
from earmark.session.recording.live import open_live_recording
with open_live_recording(Rig(name="a", eeg={"stream": {"type": "EEG"}}), subjects=["01"]) as recording:
    print(recording.streams[0].source_id, flush=True)
    while not select.select([sys.stdin], [], [], 0.05)[0]:
        recording.mark("hello", 7, pylsl.local_clock())
"""
PLAIN_INLETS = """
import pylsl
for name in ("earmark-markers", "earmark-codes"):
    print(*pylsl.StreamInlet(pylsl.resolve_byprop("name", name, timeout=30)[0]).pull_sample(30)[0])
"""


@pytest.fixture(scope="module")
def lab():
    with computers({"booth": 0, "amp-pc": 5000, "next-door": 9000}) as prefixes:
        yield prefixes


def on(computer):
    """Options for a process on that computer, with no private LSL session."""
    env = {key: value for key, value in os.environ.items() if key not in ("EARMARK_LSL_SESSION", "LSLAPICFG")}
    return {"prefix": computer, "env": env}


def openbci(computer, **options):
    """Every OpenBCI GUI announces the same name and source_id."""
    return Outlet("obci_eeg1", prefix=computer, config=PLAIN_LSL, **{"source_id": "openbcigui", **options})


def test_the_right_computers_stream_is_followed_through_a_pulled_cable_and_a_restart(lab, tmp_path):
    rig = {"lsl": {"scope": "network"}, "eeg": {"stream": {"name": "obci_eeg1"}}}
    path = tmp_path / "a.xdf"
    with openbci(lab["amp-pc"]) as ours, openbci(lab["next-door"], first_count=OTHER_ROOM_COUNTS_FROM):
        with record_command(path, rig, **on(lab["booth"])) as command:
            error = command.finish(status=2)["error"]
        assert "2 LSL streams" in error and "'amp-pc'" in error and "'next-door'" in error

        rig["eeg"]["stream"]["hostname"] = "amp-pc"
        began = time.monotonic()
        with record_command(path, rig, **on(lab["booth"])) as command:
            command.wait_for("Recording")
            set_cable(lab["amp-pc"], plugged=False)
            command.wait_for("has stalled")
            set_cable(lab["amp-pc"], plugged=True)
            command.wait_for("is back")
            n_refusals = sum("next-door" in line for line in command.said)
            ours.kill()
            command.wait_for("has stalled", times=2)
            command.wait_for("it comes from the computer 'next-door'", times=n_refusals + 1)
            with openbci(lab["amp-pc"]):
                command.wait_for("is back", times=2)
                command.process.send_signal(signal.SIGTERM)
                assert command.finish()["streams"][0]["stalls"] == 2
    stream = read_xdf(path, synchronize=True)["obci_eeg1"]
    assert counts_of(stream).max() < OTHER_ROOM_COUNTS_FROM
    assert n_breaks(stream) == 1, "the restart breaks the count; the cable only delays it"
    np.testing.assert_allclose(stream["clock_values"], -5000, atol=0.05)
    assert began < stream["time_stamps"].min() and stream["time_stamps"].max() < time.monotonic()


def test_the_machine_scope_works_with_plain_programs_here_and_sees_no_other_computer(lab):
    booth = on(lab["booth"])
    pipes = {"stdout": subprocess.PIPE, "encoding": "utf-8", "env": booth["env"]}
    python = [*booth["prefix"], sys.executable, "-c"]
    with (
        openbci(lab["booth"], source_id="here"),
        openbci(lab["next-door"]),
        subprocess.Popen([*python, PUBLISH_MARKERS], stdin=subprocess.PIPE, **pipes) as session,
    ):
        assert session.stdout.readline() == "here\n"
        assert subprocess.run([*python, PLAIN_INLETS], **pipes).stdout.split() == ["hello", "7"]
