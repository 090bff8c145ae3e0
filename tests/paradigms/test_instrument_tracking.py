from collections import Counter

import numpy as np
import pytest
import soundfile
from hypothesis import given
from hypothesis import strategies as st
from music21 import corpus
from scipy import signal

from earmark.plan import PRACTICE, Confirm, InputError, Play
from earmark.plan.steps import LiveMix
from earmark.protocols.loading import load_protocol
from earmark.protocols.planning import build_plan
from earmark.stimuli import render
from support.needs import shared_file
from support.sound import RATE, meter_dba, pitch_hz
from support.studies import (
    changed_protocol,
    changed_task,
    main_task,
    real_trials,
    settings_of,
    sounds_by_name,
    sounds_of,
)

CHORALES = ["bwv256", "bwv297", "bwv326", "bwv385"]
TARGETS = ["clarinet", "saxophone"]


@pytest.fixture(scope="module")
def task():
    return main_task("instrument-tracking")


@given(seed=st.integers(0, 2**31))
def test_the_published_order_holds_for_any_seed(seed):
    for block, target in zip(main_task("instrument-tracking", seed=seed).blocks, TARGETS, strict=True):
        trials = real_trials(block)
        assert [(trial.condition, trial.target) for trial in trials] == [
            ("solo", target),
            ("duet", target),
            ("duet", target),
            ("noise", None),
        ] * 4
        chorales = [trial.columns["chorale"] for trial in trials]
        assert sorted(chorales[::4]) == CHORALES and chorales == [one for one in chorales[::4] for _ in range(4)]
        heard = [[stream.name for stream in sounds_of(trial)[0].streams] for trial in trials]
        assert heard == [[target], TARGETS, TARGETS, ["noise"]] * 4


def test_only_the_published_order_warns_and_the_interleaved_one_balances_time(task, tmp_path):
    assert "confounds the target with time" in task.warnings[0]
    protocol = load_protocol(changed_protocol(tmp_path, "instrument-tracking", order="interleaved"))
    for subject in range(1, 21):
        (interleaved,) = build_plan(protocol, subject=str(subject)).tasks
        duets = [trial for trial in real_trials(*interleaved.blocks) if trial.condition == "duet"]
        assert not interleaved.warnings and duets[0].target == TARGETS[(subject - 1) % 2]
        assert Counter((one.columns["chorale"], one.target) for one in duets) == {
            (c, t): 2 for c in CHORALES for t in TARGETS
        }
        for power in (1, 2):  # a straight drift, and a bent one
            assert len({sum(place**power for place, one in enumerate(duets) if one.target == t) for t in TARGETS}) == 1


def test_chorales_last_32_to_40_seconds(task):
    assert all(32 <= sounds_by_name(task)[f"{chorale}-duet"].seconds <= 40 for chorale in CHORALES)


def test_the_clarinet_plays_bachs_alto_and_the_saxophone_his_tenor(task):
    stems = render(sounds_by_name(task)["bwv326-duet"]).stems()
    for instrument, voice in zip(TARGETS, ("Alto", "Tenor"), strict=True):
        notes = [note for note in corpus.parse("bach/bwv326").parts[voice].flatten().notes if note.offset < 12]
        starts = [round((note.offset * 60 / 84 + 0.12) * RATE) for note in notes]
        heard_hz = [pitch_hz(stems[instrument][start : start + 9600, 0]) for start in starts]
        assert heard_hz == pytest.approx([note.pitch.frequency for note in notes], rel=0.02)
        assert meter_dba(stems[instrument][:, 0]) == pytest.approx(62, abs=0.3)


def test_the_noise_is_white_for_30_seconds(task):
    samples = render(sounds_by_name(task)["white-noise"]).samples
    _, density = signal.welch(samples[:, 0], RATE, nperseg=128)
    assert len(samples) == 30 * RATE and np.ptp(10 * np.log10(density[2:-1])) < 0.5


def test_the_balance_and_the_samples_come_first_from_another_chorale(task):
    balance, *samples = task.blocks[0].trials[:3]
    assert {(trial.condition, trial.columns["chorale"]) for trial in (balance, *samples)} == {(PRACTICE, "bwv255")}
    left, right, both = (render(sound).samples for sound in sounds_of(balance, "example"))
    assert not left[:, 1].any() and np.array_equal(left, right[:, ::-1]) and np.array_equal(both, left + right)
    assert [sounds_of(trial, "example")[0].streams[0].name for trial in samples] == TARGETS


def test_each_duet_waits_after_a_rising_chime_and_a_block_ends_on_a_falling_one(task):
    def rise(sound, first_s, second_s):
        first, second = (
            pitch_hz(render(sound).samples[round(at_s * RATE) :][:4800, 0]) for at_s in (first_s, second_s)
        )
        return second / first

    for block in task.blocks:
        duets = [trial for trial in block.trials if trial.condition == "duet"]
        assert all(isinstance(duet.steps[1], Confirm) and duet.steps[0].sounds[0].trial_type == "cue" for duet in duets)
        assert rise(duets[-1].steps[0].sounds[0], 0.1, 0.35) > 1.2
        assert rise(block.trials[-1].steps[-1].sounds[0], 0.6, 1.1) < 0.8


def test_the_closed_loop_steers_the_duets_and_nothing_else(task, tmp_path):
    def steered(task):
        return [
            (trial.condition, step.live_mix)
            for block in task.blocks
            for trial in block.trials
            for step in trial.steps
            if isinstance(step, Play) and step.live_mix
        ]

    model = tmp_path / "model.npz"
    np.savez(model)
    closed = changed_task(tmp_path, "instrument-tracking", closed_loop={"model": "model.npz"})
    assert steered(closed) == [("duet", LiveMix(model, 0.001))] * 16 and not steered(task)


def test_a_labs_stems_and_scores_take_the_place_of_the_chorales(tmp_path):
    stem, midi = shared_file("audio/38 - 3 channels (3.0).flac"), str(shared_file("midi/test-2-tracks-type-1.mid"))
    corpus.parse("bach/bwv255").write("musicxml", tmp_path / "hymn.musicxml")
    chorales = [
        {"name": "stems", "parts": {one: {"file": str(stem), "channel": n} for n, one in enumerate(TARGETS, 1)}},
        {"name": "midi", "parts": {one: {"file": midi, "voice": n} for n, one in enumerate(TARGETS, 1)}},
        {
            "name": "xml",
            "parts": {
                one: {"file": "hymn.musicxml", "voice": voice}
                for one, voice in zip(TARGETS, ("Soprano", "Bass"), strict=True)
            },
        },
    ]
    sounds = sounds_by_name(changed_task(tmp_path, "instrument-tracking", chorales=chorales, familiarisation=False))
    source, rate = soundfile.read(stem)
    for channel, played in enumerate(render(sounds["stems-duet"]).stems().values()):
        original = np.interp(np.arange(len(played)) / RATE, np.arange(len(source)) / rate, source[:, channel])
        assert np.corrcoef(played[:, 0], original)[0, 1] > 0.98
    for name, first_notes_hz in (("midi", [261.6, 277.2]), ("xml", [523.3, 130.8])):
        stems = render(sounds[f"{name}-duet"]).stems().values()
        openings = [stem[np.argmax(stem[:, 0] != 0) :][4800:14400, 0] for stem in stems]
        assert list(map(pitch_hz, openings)) == pytest.approx(first_notes_hz, rel=0.015)


@pytest.mark.parametrize(
    ("parts", "cause"),
    [
        ({"saxophone": {"chorale": "bwv256", "voice": "tenor", "bpm": 90}}, "unequal length: clarinet of bwv256 38"),
        ({"saxophone": {"chorale": "bwv256", "voice": "baritone"}}, "baritone"),
        ({"bassoon": {"chorale": "bwv256", "voice": "bass"}}, "It needs clarinet, saxophone"),
    ],
)
def test_parts_that_do_not_fit_are_refused_with_their_cause(tmp_path, parts, cause):
    chorales = settings_of("instrument-tracking")["chorales"]
    chorales[0]["parts"] |= parts
    with pytest.raises(InputError, match=cause):
        changed_task(tmp_path, "instrument-tracking", chorales=chorales)
