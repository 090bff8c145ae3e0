"""MIDI and MusicXML, judged by mido's own playback times and by pretty_midi."""

import mido
import numpy as np
import pretty_midi
import pytest
from hypothesis import given
from hypothesis import strategies as st

from earmark.app.inspection import inspect_file
from earmark.plan import InputError
from earmark.stimuli import DRUMS, Synth, parse_notes, read_chorale, read_score, write_midi
from support.needs import shared_file, shared_files

REFUSED = {"test-2-tracks-type-2.mid": "type 2", "test-rpn-00-00-pitch-bend-range.mid": "bends the pitch"}
SONG = """<?xml version="1.0" encoding="UTF-8"?>
<score-partwise version="3.1">
<part-list><score-part id="P1"><part-name>Clarinet in B♭</part-name></score-part></part-list>
<part id="P1">
<measure number="1"><attributes><divisions>1</divisions><time><beats>3</beats><beat-type>4</beat-type></time>
<transpose><diatonic>-1</diatonic><chromatic>-2</chromatic></transpose></attributes>
<direction><direction-type><metronome><beat-unit>quarter</beat-unit><per-minute>60</per-minute></metronome>
</direction-type></direction>
<note><rest/><duration>1</duration></note>
<note><pitch><step>D</step><octave>4</octave></pitch><duration>2</duration><tie type="start"/></note></measure>
<measure number="2">
<note><pitch><step>D</step><octave>4</octave></pitch><duration>1</duration><tie type="stop"/></note>
<note><pitch><step>E</step><octave>4</octave></pitch><duration>2</duration></note>
<note><chord/><pitch><step>G</step><octave>4</octave></pitch><duration>2</duration></note>
<barline location="right"><repeat direction="backward"/></barline></measure>
</part></score-partwise>"""


def played_by_mido(path):
    """Each note's start and pitch, and the last note-off."""
    now_s, last_off_s, notes = 0.0, 0.0, []
    for message in mido.MidiFile(path):
        now_s += message.time
        if message.type == "note_on" and message.velocity:
            notes.append((now_s, message.note))
        elif message.type in ("note_on", "note_off"):
            last_off_s = now_s
    return notes, last_off_s


def in_order(rows):
    return np.array(sorted((round(row[0], 4), *row[1:]) for row in rows))


def test_every_shared_midi_file_is_read_correctly_or_refused_with_its_cause():
    for path in shared_files("midi/*"):
        cause = REFUSED.get(path.name) or (None if played_by_mido(path)[0] else "holds no notes")
        if cause:
            with pytest.raises(InputError, match=cause) as refusal:
                read_score(path)
            assert path.name in refusal.value.cause and refusal.value.fix
        else:
            found = [(note.start_s, note.pitch) for note in read_score(path).notes]
            np.testing.assert_allclose(in_order(found), in_order(played_by_mido(path)[0]), atol=2e-4, err_msg=path.name)
        if cause != "type 2":
            (notes, last_off_s), facts = played_by_mido(path), inspect_file(path)
            assert (facts["notes"], facts["seconds"]) == (len(notes), pytest.approx(last_off_s)), path.name


def test_the_sustain_pedal_holds_notes():
    notes = read_score(shared_file("midi/test-control-40-damper.mid")).notes
    assert [note.seconds for note in notes[:4]] == pytest.approx([0.5] * 4)
    ends_s = {round(note.start_s + note.seconds, 6) for note in notes[4:]}
    assert len(ends_s) == 1 and min(note.seconds for note in notes[4:]) > 0.5


def test_drums_are_found_on_channel_ten_and_where_a_file_moves_them():
    assert {note.program for note in read_score(shared_file("midi/test-all-gm-percussion.mid")).notes} == {DRUMS}
    moved = shared_file("midi/test-sysex-gs-40-1x-15-drum-part-change.mid")
    assert [read_score(moved, channel=channel).notes[0].program for channel in (1, 10)] == [DRUMS, 0]


def test_real_files_can_be_played():
    for name in "mozart_k265_var1.mid", "test-all-gm-percussion.mid":
        assert Synth(read_score(shared_file(f"midi/{name}"))).render(16000).any()


@pytest.fixture
def band(tmp_path):
    flute = parse_notes("C5:1 D5:1/2@60 E5 G5:1 | G5:3", beats_per_bar=3, instrument="flute")
    drums = parse_notes("kick snare snare | kick:3", beats_per_bar=3, instrument="drums")
    score = flute.together(drums).with_beats([0, 0.5, 1.1, 1.5, 2.2, 2.6])
    write_midi(score, tmp_path / "band.mid")
    return score, tmp_path / "band.mid"


def test_export_keeps_notes_instruments_and_a_changing_tempo(band):
    score, path = band
    theirs = pretty_midi.PrettyMIDI(str(path))
    found = [
        (note.start, note.pitch, note.end - note.start, note.velocity, DRUMS if part.is_drum else part.program)
        for part in theirs.instruments
        for note in part.notes
    ]
    expected = [(note.start_s, note.pitch, note.seconds, *note[3:]) for note in score.notes]
    np.testing.assert_allclose(in_order(found), in_order(expected), atol=2e-4)
    again = read_score(path)
    assert again.beats_s == pytest.approx(score.beats_s)
    assert (*again.bars_s, again.seconds) == pytest.approx((0, 1.5, 3))


def test_a_voice_is_chosen_by_name_number_or_channel(band):
    _, path = band
    flute = read_score(path, " FLUTE")
    assert [note.pitch for note in flute.notes] == [72, 74, 76, 79, 79]
    assert flute == read_score(path, 2) == read_score(path, "2") == read_score(path, channel=1)
    with pytest.raises(InputError, match=r"band.mid has no voice 'oboe'.*2 'flute' \(channel 1\), 3 'drums'"):
        read_score(path, "oboe")


@given(st.lists(st.tuples(st.integers(0, 347), st.integers(0, 255)), max_size=4), st.integers(0, 600))
def test_a_damaged_midi_file_is_read_or_refused(tmp_path_factory, changes, length):
    content = bytearray(shared_file("midi/test-2-tracks-type-0.mid").read_bytes())
    for place, value in changes:
        content[place] = value
    (path := tmp_path_factory.mktemp("midi") / "cut.mid").write_bytes(content[:length])
    try:
        assert all(note.seconds >= 0 for note in read_score(path).notes)
    except InputError as error:
        assert "cut.mid" in error.cause


def test_musicxml_sounds_its_ties_chords_repeats_tempo_and_transposition(tmp_path):
    (path := tmp_path / "song.musicxml").write_text(SONG, encoding="utf-8")
    once = [(1, 3, 60), (4, 2, 62), (4, 2, 65)]
    assert [note[:3] for note in read_score(path, repeats=False).notes] == once
    parsed, cached = read_score(path, "clarinet in b♭"), read_score(path)
    assert [note[:3] for note in parsed.notes] == once + [(start + 6, *rest) for start, *rest in once]
    assert (parsed.seconds, parsed.bars_s, len(parsed.beats_s)) == (12, (0, 3, 6, 9), 12)
    assert parsed == cached


def test_what_is_not_musicxml_is_refused(tmp_path):
    (path := tmp_path / "song.xml").write_text(SONG[:400], encoding="utf-8")
    with pytest.raises(InputError, match=r"song.xml cannot be read as MusicXML"):
        read_score(path)


def test_a_chorales_voices_lie_in_order_and_keep_its_repeat():
    alto, tenor = read_chorale("BWV 256", "alto"), read_chorale("bwv256", "tenor")
    assert np.mean([note.pitch for note in alto.notes]) > np.mean([note.pitch for note in tenor.notes]) + 3
    assert alto.seconds == tenor.seconds == 28
    assert alto.cut(0, 8).notes == alto.cut(8, 8).notes
    with pytest.raises(InputError, match="no chorale 'bwv9999'"):
        read_chorale("bwv9999")
