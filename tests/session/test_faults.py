"""Real processes are killed, and a real disk fills, in mid-session. Every finished trial must survive, once."""

import os
import random
import signal
import subprocess
import time

import numpy as np
import psutil
import pytest
from mne.io import read_raw_brainvision

from support.bids import assert_valid
from support.children import all_ended, children
from support.cli import earmark
from support.sessions import (
    SIMULATED_ROOM,
    events_of,
    journal_of,
    run_arguments,
    running,
    short_protocol,
    trials_with_status,
)
from support.waiting import wait_until

pytestmark = pytest.mark.realtime

RIG = SIMULATED_ROOM | {"name": "faults", "line_frequency": 50, "eeg": {"adapter": "simulated"}}
TRIALS = 7


def arguments(folder, root):
    protocol = short_protocol(folder, blocks=2, trials=TRIALS, tones=4, ask_count=False, break_duration="0 s")
    return run_arguments(protocol, RIG, root)


FAULTS = {
    "runner": (lambda pid: os.kill(pid, signal.SIGKILL), None),
    "recorder": (lambda pid: children("recorder", pid)[0].kill(), "recorder"),
    "headset": (lambda pid: children("headset", pid)[0].kill(), "headset"),
    "Ctrl-C": (lambda pid: os.killpg(pid, signal.SIGINT), "Ctrl-C"),
    "SIGTERM": (lambda pid: os.kill(pid, signal.SIGTERM), "SIGTERM"),
}


def assert_each_trial_once_with_its_eeg(root):
    assert trials_with_status(root, "done") == [(block, trial) for block in (1, 2) for trial in range(1, TRIALS + 1)]
    for row in events_of(root):
        if (row["trial_type"], row["trial_status"]) == ("sound", "done"):
            raw = read_raw_brainvision(next(root.rglob(f"*_run-{row['run']}_eeg.vhdr")), verbose="error")
            start, length = (round(float(row[column]) * raw.info["sfreq"]) for column in ("onset", "duration"))
            samples = raw.get_data(start=start, stop=start + length)
            assert samples.shape[1] == length
            assert np.all(np.diff(samples).any(axis=0))
    assert_valid(root)


def test_every_finished_trial_survives_faults_at_random_points(tmp_path):
    root, rng = tmp_path / "bids", random.Random(5)
    resume = ()
    for name, (strike, named) in rng.sample(sorted(FAULTS.items()), len(FAULTS)):
        with running(tmp_path / name, *arguments(tmp_path, root), *resume) as session:
            session.wait_for(lambda status: status.trial, "a trial")
            family = psutil.Process(session.process.pid).children(recursive=True)
            assert len(family) >= 2
            time.sleep(rng.uniform(0, 2.5))  # picks the point, and waits for nothing
            finished = len([end for end in journal_of(root, "trial_end") if end["status"] == "done"])
            strike(session.process.pid)
            if named:
                assert named in session.result(1)["message"]
                assert len(trials_with_status(root, "done")) >= finished
            wait_until(lambda family=family: all_ended(family), f"every process to end after {name}")
        resume = ("--resume",)
    earmark("pilot", tmp_path / "protocol.yaml", "--out", root, "--fast", "--resume")
    assert_each_trial_once_with_its_eeg(root)


@pytest.fixture
def small_disk(tmp_path):
    folder = tmp_path / "disk"
    folder.mkdir()
    if (
        not psutil.LINUX
        or subprocess.run(["mount", "-t", "tmpfs", "-o", "size=1g", "tmpfs", folder], capture_output=True).returncode
    ):
        pytest.skip("needs the right to mount a small disk")
    yield folder
    subprocess.run(["umount", "--lazy", folder], check=True)


def resize(disk, n_bytes):
    subprocess.run(["mount", "-o", f"remount,size={n_bytes}", disk], check=True)


def test_a_full_disk_stops_the_session_and_loses_no_finished_trial(tmp_path, small_disk):
    root = small_disk / "bids"
    with running(tmp_path / "link", *arguments(tmp_path, root)) as session:
        session.wait_for(lambda status: status.trial == 2, "the second trial")
        family = psutil.Process(session.process.pid).children(recursive=True)
        resize(small_disk, psutil.disk_usage(str(small_disk)).used + 16384)
        message = session.result(1)["message"]
    assert "space" in message
    assert all_ended(family)
    assert "disk" in earmark(*arguments(tmp_path, root), "--resume", status=1).stderr.lower()
    resize(small_disk, "1g")
    earmark("pilot", tmp_path / "protocol.yaml", "--out", root, "--fast", "--resume")
    assert (1, 1) in [
        (int(row["block"]), int(row["trial"]))
        for row in events_of(root)
        if row["run"] == 1 and row["trial_status"] == "done"
    ]
    assert_each_trial_once_with_its_eeg(root)
