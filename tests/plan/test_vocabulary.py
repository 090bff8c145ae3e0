import pickle

import pytest
from pydantic import ValidationError

from earmark.plan import PRACTICE, Block, InputError, Play, Seconds, Settings, Sound, SoundEvent, Trial
from earmark.plan.codes import code_table
from earmark.plan.errors import InputProblems
from earmark.plan.labels import clean_label, following_labels
from earmark.plan.selection import Selection
from earmark.plan.structure import Plan, Task
from earmark.plan.wording import fill


class Timed(Settings):
    gap: Seconds


@pytest.mark.parametrize("written", ["180 ms", "180ms", "0.18 s", "0,18 s", " 0.003 MIN ", "180000 µs", 0.18])
def test_times_mean_the_same_however_written(written):
    assert Timed(gap=written).gap == 0.18


@pytest.mark.parametrize(
    ("written", "cause"),
    [
        ("180", "no unit"),
        ("1,500 ms", "thousands"),
        ("3 weeks", "not a time"),
        ("-1 s", "greater than"),
        ("1e999 s", "finite"),
    ],
)
def test_doubtful_times_are_refused(written, cause):
    with pytest.raises(ValidationError, match=cause):
        Timed(gap=written)


def test_a_stored_time_reads_back_exactly():
    timed = Timed(gap=1 / 30000)
    assert Timed.model_validate_json(timed.model_dump_json()) == timed


def test_a_label_loses_its_prefix_and_its_spaces():
    assert [clean_label("subject", text) for text in ("01", "sub-01", " 01 ")] == ["01"] * 3


def test_labels_count_on():
    assert following_labels("p09", 2) == ["p09", "p10"]


@pytest.mark.parametrize("text", ["", "a-b", "é", "../1", "1\n2"])
def test_a_label_is_only_letters_and_digits(text):
    with pytest.raises(InputError):
        clean_label("subject", text)


def test_a_buffer_places_events_after_the_gaps():
    sound = Sound("a", 1000, 100, (), (SoundEvent(0, "standard", "x"), SoundEvent(60, "deviant", "x")))
    play = Play((sound, sound), gap_samples=25)
    assert play.n_samples == 225
    assert [(event.start_sample, event.trial_type) for event, _ in play.timeline()] == [
        *[(0, "sound"), (0, "standard"), (60, "deviant")],
        *[(125, "sound"), (125, "standard"), (185, "deviant")],
    ]
    codes = code_table(Plan("p", 0, 1000, (Task("t", "p", (Block((Trial((play,), "c"),)),)),)))
    assert [codes.value_of(*kind) for kind in [("sound",), ("deviant", "x"), ("standard", "x")]] == [1, 5, 6]


def test_a_selection_counts_practice_apart():
    trials = tuple(Trial((), condition, number=n) for n, condition in enumerate([PRACTICE] * 3 + ["real"] * 3, start=1))
    plan = Selection(blocks=1, trials=2).apply(Plan("p", 0, 1000, (Task("t", "p", (Block(trials), Block(trials))),)))
    assert [trial.number for _, block in plan.blocks() for trial in block.trials] == [1, 2, 4, 5]


def test_other_braces_stay_text():
    assert fill("{expected} of {a.b} }{", expected=3) == "3 of {a.b} }{"


def test_errors_cross_process_boundaries():
    error = pickle.loads(pickle.dumps(InputProblems([InputError("A.", "Do b."), InputError("C.")])))
    assert str(error) == "A. Do b.\nC."
