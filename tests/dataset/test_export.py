"""One eventful session, judged by the official validator, hedtools and MNE-BIDS."""

import json
import re
import shutil

import mne_bids
import numpy as np
import pytest
import pyxdf
from hed.tools import BidsDataset

from earmark.dataset.export import export_dataset
from earmark.dataset.findings import read_findings
from earmark.dataset.record import Mix, Remark, TimingFault, TrialEnd
from earmark.dataset.sittings import sounds_folder
from earmark.hardware.signals import Channel
from earmark.plan import Sound, Stream
from earmark.plan.codes import Code
from earmark.stimuli import Level, Tone
from earmark.stimuli.store import read_envelopes, stim_file_name, store_sound
from support.bids import assert_valid, read_tsv
from support.needs import REPOSITORY
from support.sittings import (
    HOSTNAME,
    START_S,
    TASK,
    Amplifier,
    append_entries,
    event,
    new_sitting,
    record_run,
    run_file,
    trial,
)

CONTRACT_COLUMNS = [
    *("onset", "duration", "sample", "value", "trial_type", "block", "trial", "condition", "target", "stream"),
    *("stim_file", "response", "expected", "correct", "response_time"),
]
CHANNELS = (Channel(name="count", type="MISC", unit="n/a"), Channel(name="Cz", scale=0.5), Channel(name="Pz"))
AMPLIFIERS = [
    Amplifier(dropouts=((8.5, 0.4),), layout_facts={"channels": CHANNELS, "manufacturer": "Acme", "model": "One"}),
    Amplifier(name="second", subject="02", rate=128, stamp_delay_s=0.25),
    Amplifier(name="eyes", subject=None, rate=60, n_channels=2, clock_behind_s=100),
]
SOUND = Sound(name="tone", streams=(Stream("low", Level(Tone(440, 0.2), 60)),), n_samples=9600, rate=48000)


def remark(at_s, topic, text=""):
    return Remark(time=START_S + at_s, topic=topic, text=text)


def first_run():
    def heard(number, at_s):
        sound = event(number, at_s, "sound", value=1, duration=0.2, stim_file=stim_file_name(SOUND), target="low")
        return [sound, event(number + 1, at_s, stream="low", columns={"clip": "a\tb\nc"})]

    answer = {"response": "=1+1", "expected": "2", "correct": False, "response_time": 0.4}
    return [
        *trial(1, [*heard(1, 1.0000013), event(3, 1.9, "response", value=3, columns={"question": "sum"}, **answer)]),
        *trial(2, heard(4, 3)),
        remark(3.5, "pause"),
        TrialEnd(time=START_S + 3.6, trial=2, status="spoiled"),
        remark(3.7, "note", rf'"Door" slammed; see C:\Users\Anna Berg\notes.txt on {HOSTNAME.lower()}'),
        remark(3.8, "bad_channel", "Cz"),
        *trial(2, heard(6, 5)),
        TimingFault(time=START_S + 5.1, fault="underrun"),
        Mix(time=START_S + 5.2, weights={"low": 0.6, "high": 0.4}, decisions="001", first_stamp=START_S + 5.0),
        *trial(3, heard(8, 7), status=None),
    ]


@pytest.fixture(scope="module")
def root(tmp_path_factory):
    root = tmp_path_factory.mktemp("eventful")
    sitting = new_sitting(
        root,
        AMPLIFIERS,
        title="Tones",
        codes=[Code(1, "sound"), Code(3, "response"), Code(5, "standard", "low")],
        audio={"device": f"Speakers of {HOSTNAME}", "lag_s": 0.012, "calibrated": False},
        software={"earmark": "1", "psychopy-lib": "2"},
        operating_system="Linux",
        participant={"age": 31, "group": "a"},
        participant_fields={"age": {"Description": "Age", "Units": "year"}, "group": {"Description": "Group"}},
    )
    store_sound(SOUND, sounds_folder(root))
    append_entries(sitting, [remark(-9, "override", "Noisy, in /home/anna/study/rig.yaml"), remark(-8, "override")])
    append_entries(sitting, [remark(-7, "warning", "Uncalibrated.")])
    record_run(sitting, first_run(), AMPLIFIERS, foreign=[(2.5, "deviant"), (2.5, "deviant")])
    append_entries(sitting, [remark(20, "note", "In the break")])
    record_run(sitting, trial(3, [event(10, 1.0, stream="low")]), AMPLIFIERS, seconds=3, run=2)
    export_dataset(root)
    return root


@pytest.fixture(scope="module")
def rows(root):
    return read_tsv(run_file(root, "events.tsv"))


def published(root):
    files = (path for path in root.rglob("*") if path.is_file() and not {"sourcedata", ".earmark"} & {*path.parts})
    return {path.relative_to(root).as_posix(): path.read_bytes() for path in files}


def test_the_validator_warns_only_of_what_the_manual_lists(root):
    manual = (REPOSITORY / "docs" / "dataset.md").read_text(encoding="utf-8")
    listed = set(re.findall(r"`(\w+)`", manual.split("### Left for the lab")[1].split("\n#")[0]))
    warned = {warning.get("subCode") or warning["code"] for warning in assert_valid(root)}
    assert {"License", "Authors", "InstitutionName"} <= warned <= listed


def test_hedtools_has_no_objection(root, rows):
    assert BidsDataset(str(root)).validate(check_for_warnings=True) == []
    sidecar = json.loads(run_file(root, "events.json").read_bytes())
    assert set(sidecar["trial_type"]["HED"]) == {row["trial_type"] for row in rows}
    assert all(sidecar[column]["Description"] for column in rows[0])
    assert sidecar["value"]["Levels"]["5"] == "standard of low"


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
def test_mne_bids_reads_the_streamed_samples_in_volts(root):
    raw = mne_bids.read_raw_bids(mne_bids.BIDSPath(subject="01", task=TASK, run="1", root=root), verbose="error")
    streams, _ = pyxdf.load_xdf(next(root.rglob("*run-1.xdf")), select_streams=1)
    np.testing.assert_allclose(raw.get_data().T, streams[0]["time_series"].astype(float) * [1, 0.5e-6, 1e-6], 1e-12)
    assert (raw.get_channel_types(), raw.info["bads"], raw.info["line_freq"]) == (["misc", "eeg", "eeg"], ["Cz"], 50)
    assert raw.info["meas_date"].timestamp() == pytest.approx(1_800_000_000, abs=1e-3)
    assert [text for text in raw.annotations.description if text.lower().startswith("bad")] == ["BAD_gap"]


def test_events_have_the_contracts_columns_and_microseconds(rows):
    assert list(rows[0])[:15] == CONTRACT_COLUMNS
    sound = next(row for row in rows if row["id"] == "1")
    assert [sound[column] for column in CONTRACT_COLUMNS[:6]] == ["1.000001", "0.200000", "250", "1", "sound", "1"]
    assert [float(row["onset"]) for row in rows] == sorted(float(row["onset"]) for row in rows)


def test_each_finished_trial_is_done_exactly_once(root, rows):
    both = rows + read_tsv(run_file(root, "events.tsv", run=2))
    assert [(row["trial"], row["trial_status"], row["timing_fault"]) for row in both if row["stream"] == "low"] == [
        ("1", "done", "n/a"),
        ("2", "spoiled", "n/a"),
        ("2", "done", "underrun"),
        ("3", "aborted", "n/a"),
        ("3", "done", "n/a"),
    ]
    trials = read_findings(root)[0].trials
    assert (trials.planned, trials.done, trials.spoiled, trials.aborted, trials.with_timing_fault) == (3, 2, 1, 1, 1)


def test_text_stays_text(rows):
    by_id = {row["id"]: row for row in rows}
    assert (by_id["2"]["clip"], by_id["3"]["response"], by_id["3"]["correct"]) == ("a b c", "'=1+1", "false")
    assert [(row["onset"], row["marker_text"]) for row in rows if row["trial_type"] == "marker"] == [
        ("2.500000", "deviant")
    ] * 2


def test_what_the_operator_did_is_there_without_names_or_folders(root, rows):
    assert [(row["onset"], row["trial_type"], row["remark_text"]) for row in rows if "remark" in row["trial_type"]] == [
        ("0.000000", "remark_override", "Noisy, in …/rig.yaml"),
        ("0.000000", "remark_override", "n/a"),
        ("3.500000", "remark_pause", "n/a"),
        ("3.700000", "remark_note", '"Door" slammed; see …/notes.txt on withheld'),
        ("3.800000", "remark_bad_channel", "Cz"),
    ]
    assert [each.text for each in read_findings(root)[1].remarks] == ["In the break"]
    sidecar = json.loads(run_file(root, "eeg.json").read_bytes())
    assert (sidecar["SoundLevel"], sidecar["Audio"]["lag_s"], sidecar["Simulated"]) == ("uncalibrated", 0.012, False)
    assert sidecar["Warnings"] == ["Uncalibrated."]
    assert {row["block"] for row in rows} == {"1"}
    everything = b"".join(published(root).values()).lower()
    assert not [word for word in (HOSTNAME.lower(), "anna", str(root).lower()) if word.encode() in everything]


def test_each_headset_is_a_subject_with_its_own_onsets(root):
    people = read_tsv(root / "participants.tsv")
    assert [(each["participant_id"], each["age"]) for each in people] == [("sub-01", "31"), ("sub-02", "n/a")]
    answer = next(row for row in read_tsv(run_file(root, "events.tsv", "02")) if row["id"] == "3")
    assert (answer["onset"], answer["sample"]) == ("1.650000", "211")
    assert {each["status"] for each in read_tsv(run_file(root, "channels.tsv", "02"))} == {"good"}


def test_an_auxiliary_stream_stays_aligned_across_a_gap_in_the_eeg(root):
    table = np.loadtxt(run_file(root, "recording-gaze_physio.tsv.gz"))
    assert table[:, 1].tolist() == list(range(600))
    assert table[[60, 570], 0] == pytest.approx([1.0, 9.5 - 0.4], abs=0.001)


def test_the_mixers_moves_are_a_table(root):
    (move,) = read_tsv(root / "sub-01" / "beh" / f"sub-01_task-{TASK}_run-1_beh.tsv")
    assert list(move.values()) == ["5.200000", "1250", "0 0 1", "0.6", "0.4"]


def test_a_played_sound_comes_with_its_envelopes(root, rows):
    (name,) = {row["stim_file"] for row in rows} - {"n/a"}
    assert list(read_envelopes(root / "stimuli" / name)[1]) == ["low"]


def test_sourcedata_alone_rebuilds_the_same_files(root, tmp_path):
    shutil.copytree(root / "sourcedata", tmp_path / "sourcedata")
    record = {path: path.stat().st_mtime_ns for path in (tmp_path / "sourcedata").rglob("*")}
    export_dataset(tmp_path)
    assert published(tmp_path) == published(root)
    assert {path: path.stat().st_mtime_ns for path in (tmp_path / "sourcedata").rglob("*")} == record
