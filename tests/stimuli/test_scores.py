"""The notation, and the operations that make deviants."""

import random

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from earmark.plan import InputError
from earmark.stimuli import DRUMS, Note, parse_notes, program_number

TUNE = parse_notes("C4 D4 E4+G4 F4 | G4:2 A4 | B4:4")


def pitches(score):
    return [note.pitch for note in score.notes]


def test_lengths_and_velocities_carry_on():
    score = parse_notes("C4:1 f#4:1/2@70 Bb3 r:1 60+E4:1.5", bpm=60, instrument="Tenor Sax", legato=0.5)
    assert score.notes == (
        Note(0, 0.5, 60, 90, 66),
        Note(1, 0.25, 66, 70, 66),
        Note(1.5, 0.25, 58, 70, 66),
        Note(3, 0.75, 60, 70, 66),
        Note(3, 0.75, 64, 70, 66),
    )
    assert (score.seconds, score.beats_s, score.bars_s) == (4.5, (0, 1, 2, 3, 4), (0, 4))


def test_drums_have_names():
    assert [note[2::2] for note in parse_notes("kick+hihat snare", instrument="drums").notes] == [
        (36, DRUMS),
        (42, DRUMS),
        (38, DRUMS),
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("C4 H4", "'H4' is not a pitch"),
        ("C4 B9", "'B9' is not a pitch"),
        ("C4:0", "'C4:0' is not a note"),
        ("C4:1/0", "'C4:1/0' is not a note"),
        ("C4@200", "'C4@200' is not a note"),
        ("C4 D4 E4 F4 | C4 D4 E4 | F4", "3 beats into bar 2"),
        (" ", "No notes"),
    ],
)
def test_mistakes_in_the_notation_are_named(text, message):
    with pytest.raises(InputError, match=message):
        parse_notes(text)


def test_an_unknown_instrument_gets_a_suggestion():
    with pytest.raises(InputError, match="Did you mean 'vibraphone'"):
        program_number("vibrafone")


def test_deviants_change_only_what_they_name():
    assert pitches(TUNE.transpose(5, notes=(3, 4))) == [60, 62, 69, 72, 70, 67, 69, 71]
    assert pitches(TUNE.replace_notes({3: "Bb4", 7: 40})) == [60, 62, 70, 65, 67, 69, 40]
    replaced = TUNE.replace_bar(2, parse_notes("r:1 C5:3"))
    assert [(note.start_s, note.pitch) for note in replaced.notes[4:]] == [(1.5, 65), (2.5, 72), (4, 71)]
    assert TUNE.first_difference_s(TUNE.transpose(1, notes=[4])) == 1.5
    assert TUNE.first_difference_s(TUNE.bar(1).then(TUNE.bar(2), TUNE.bar(3))) is None


@pytest.mark.parametrize(
    ("operation", "message"),
    [
        (lambda: TUNE.transpose(1, notes=[8]), "no note 8. It has 7"),
        (lambda: TUNE.replace_notes({0: "C4"}), "no note 0"),
        (lambda: TUNE.bar(4), "no bar 4. It has 3"),
        (lambda: TUNE.replace_bar(1, TUNE), "Bar 1 lasts 2 s, and its replacement 6 s"),
        (lambda: TUNE.transpose(100), "not a pitch"),
        (lambda: TUNE.with_beats([0, 1]), "12 beats cannot follow these 2"),
    ],
)
def test_impossible_operations_are_refused(operation, message):
    with pytest.raises(InputError, match=message):
        operation()


def test_scores_join_in_time_and_in_layers():
    bar = parse_notes("C4:2 D4")
    assert bar.repeat(3).onsets_s == (0, 1, 2, 3, 4, 5)
    assert bar.repeat(3).bars_s == (0, 2, 4)
    both = bar.together(TUNE.with_instrument("flute"))
    assert (both.seconds, [note.program for note in both.notes].count(73)) == (6, 8)


def test_notes_move_with_their_beats():
    score = parse_notes("C4:1/2 D4 E4:1 F4").with_beats([0.1, 1.1, 1.7])
    assert np.array(score.notes)[:, :2].ravel() == pytest.approx([0.1, 0.5, 0.6, 0.5, 1.1, 0.6, 1.7, 0.6])
    assert score.seconds == pytest.approx(2.3)
    assert TUNE.at_tempo(60).onsets_s == pytest.approx([0, 1, 2, 3, 4, 6, 8])


@given(st.integers(), st.floats(0.001, 0.5))
def test_humanising_keeps_the_order_the_chords_and_the_span(seed, timing_s):
    played = TUNE.humanise(random.Random(seed), timing_s=timing_s, velocity=60)
    assert pitches(played) == pitches(TUNE)
    assert 0 < np.abs(np.subtract(played.onsets_s, TUNE.onsets_s)).max() <= timing_s
    assert played.onsets_s[0] >= 0
    assert all(1 <= note.velocity <= 127 for note in played.notes)
