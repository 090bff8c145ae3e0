"""What `run` and `pilot` refuse, and how they say it."""

import json
import os

import pytest

from support.cli import earmark, earmark_json
from support.outlets import Outlet
from support.sessions import (
    SIMULATED_ROOM,
    fast_session,
    journal_of,
    run_arguments,
    short_protocol,
)


def run(folder, rig, *options, status):
    rig = {"name": "booth", "line_frequency": 50} | rig
    protocol = short_protocol(folder, blocks=1, trials=1)
    environment = {name: value for name, value in os.environ.items() if name != "DISPLAY"}
    return earmark_json(*run_arguments(protocol, rig, folder / "bids"), *options, status=status, env=environment)


@pytest.mark.parametrize(
    ("rig", "named"),
    [
        ({}, ["`eeg` section"]),
        ({"eeg": {"adapter": "simulated"}}, ["`audio` section"]),
        (
            {"eeg": {"stream": {"name": "no-such-amp"}}, "audio": {"device": "no-such-card"}},
            ["no-such-amp", "no-such-card"],
        ),
    ],
)
def test_run_never_falls_back(tmp_path, rig, named):
    error = run(tmp_path, rig, status=2)["error"]
    assert all(name in error for name in named)
    assert not (tmp_path / "bids").exists()


def test_run_needs_its_window(tmp_path):
    with_window = {"eeg": {"adapter": "simulated"}, "audio": {"device": "simulated"}, "display": {"screen": 9}}
    assert "window" in run(tmp_path, with_window, status=2)["error"]
    assert not (tmp_path / "bids").exists()


@pytest.mark.realtime
def test_a_preflight_fault_stops_the_session_unless_it_is_overridden(tmp_path):
    dead = {
        "adapter": "simulated",
        "simulation": {"headset": {"channels": ["Cz", "Pz"]}, "dead_channels": ["Cz", "Pz"]},
    }
    assert "--override" in run(tmp_path, SIMULATED_ROOM | {"eeg": dead}, status=1)["error"]
    assert not (tmp_path / "bids").exists()
    result = run(tmp_path, SIMULATED_ROOM | {"eeg": dead}, "--override", "testing the cables", status=0)
    assert result["reports"][0]["verdict"] == "bad"
    assert any(
        remark["topic"] == "override" and "testing the cables" in remark["text"]
        for remark in journal_of(tmp_path / "bids", "remark")
    )


@pytest.mark.realtime
def test_another_programs_stream_is_recorded(tmp_path):
    with Outlet("amp", channels=["Fz", "Cz", "Pz", "Oz"]):
        assert run(tmp_path, SIMULATED_ROOM | {"eeg": {"stream": {"name": "amp"}}}, status=0)["status"] == "finished"
    (channels,) = (tmp_path / "bids").rglob("*_channels.tsv")
    assert "Oz\tEEG" in channels.read_text(encoding="utf-8")


def test_a_pilot_never_joins_real_participants(tmp_path):
    protocol, root = short_protocol(tmp_path, blocks=1, trials=1), tmp_path / "bids"
    fast_session(protocol, root)
    (manifest,) = root.rglob("manifest.json")
    manifest.write_text(json.dumps(json.loads(manifest.read_bytes()) | {"simulated": False}), encoding="utf-8")
    assert (
        "real participants" in earmark("pilot", protocol, "--fast", "--subject", "02", "--out", root, status=2).stderr
    )


def test_pilot_counts_subjects_on(tmp_path):
    protocol = short_protocol(tmp_path, blocks=1, trials=1)
    result = earmark_json(
        "pilot", protocol, "--fast", "--subject", "sub-09", "--subjects", 2, "--out", tmp_path / "bids"
    )
    assert [session["subject"] for session in result["sessions"]] == ["09", "10"]
    assert len({path.read_bytes() for path in (tmp_path / "bids").rglob("*.eeg")}) == 2


@pytest.mark.parametrize(
    ("arguments", "named"),
    [
        (("missing.yaml",), "missing.yaml"),
        (("demo", "--effect", "-1"), "--effect"),
        (("demo", "--blocks", "x"), "--blocks"),
    ],
)
def test_a_mistake_is_one_json_object(tmp_path, arguments, named):
    assert named in earmark_json("pilot", *arguments, "--fast", "--out", tmp_path / "bids", status=2)["error"]
