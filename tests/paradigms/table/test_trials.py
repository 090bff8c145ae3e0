"""What a table's rows and settings become."""

import re
import shutil
from collections import Counter

import pytest

from earmark.plan import AskChoice, AskNumber, Criterion, Feedback, InputError, Option, Show, View
from earmark.protocols.planning import plan_digest
from earmark.stimuli.rendering import render
from support.authoring import plan_of, problems_of, table_protocol, trials_of, write_tone
from support.bids import assert_valid, read_tsv
from support.cli import earmark
from support.sessions import Script, at, events_of, fast_session
from support.sound import peak_hz, rms_db


def test_a_row_becomes_cue_sounds_and_question(tmp_path):
    table = """
        cue,cue_symbol,sound1,stream1,sound2,stream2,target,question,options,corrAns
        Hör zu,Left,500 Hz,anna,pink noise,noise,1,Oui ou no?,oui | no,NO
        ,,500 Hz,anna,,,,How many?,,03
        """
    choice, count = trials_of(plan_of(table_protocol(tmp_path, table, "order: as-written\nanswer_keys: {no: J}")))
    assert choice.steps[0] == Show(View("Hör zu", "left"), "cue")
    assert AskChoice("Oui ou no?", (Option("oui", "oui"), Option("no", "no", "j")), "no") in choice.steps
    assert AskNumber("How many?", 3) in count.steps
    assert choice.target == count.target == "anna"


def test_sounds_have_their_place_level_cut_and_delay(tmp_path):
    write_tone(tmp_path / "a.wav", 1000, seconds=2)
    table = "sound,place,level,length,sound2,place2,level2,delay2\na.wav,left,65,1 s,1000 Hz,right,55 dBA,500 ms"
    samples = render(next(plan_of(table_protocol(tmp_path, table)).sounds())).samples
    left, right = samples.T
    assert len(samples) == 72000 and not left[48000:].any() and not right[:24000].any()
    assert peak_hz(left[:48000]) == 1000
    # A-weighting is 0 dB at 1 kHz, and full scale is 95 dBA.
    assert (rms_db(left[:48000]), rms_db(right[24000:])) == pytest.approx((-30, -40), abs=0.1)


def test_extra_columns_reach_events_without_taking_a_fixed_name(tmp_path):
    table = "sound,Word Type,duration,Trial,code\n500 Hz,noun,long,7,01\n600 Hz,verb,short,8,no"
    done = earmark("pilot", table_protocol(tmp_path, table), "--fast", "--headless", "--out", tmp_path / "bids")
    assert "recorded as table_duration" in done.stderr
    assert_valid(tmp_path / "bids")
    events = read_tsv(next((tmp_path / "bids").glob("sub-01/eeg/*_events.tsv")))
    sounds = [row for row in events if row["trial_type"] == "sound"]
    extras = {(row["word_type"], row["table_duration"], row["table_trial"], row["code"]) for row in sounds}
    assert extras == {("noun", "long", "7", "01"), ("verb", "short", "8", "no")}
    assert [(row["trial"], round(float(row["duration"]), 3)) for row in sounds] == [("1", 1), ("2", 1)]


def test_practice_opens_the_first_block_with_feedback_and_a_criterion(tmp_path):
    table = "condition,sound,question,expected\nreal,500 Hz,N?,1\nPractice,500 Hz,N?,2"
    first, second = plan_of(table_protocol(tmp_path, table, "blocks: 2\npractice: {correct: 0.8}")).tasks[0].blocks
    assert [trial.condition for trial in (*first.trials, *second.trials)] == ["practice", "real", "real"]
    assert (first.criterion, second.criterion) == (Criterion(0.8, 3), None)
    assert [any(isinstance(step, Feedback) for step in trial.steps) for trial in first.trials] == [True, False]


def test_blocks_and_items_rotate_over_subjects(tmp_path):
    rows = [f"{block},{block}{item},{kind},500 Hz" for block in "ABCD" for item in "12" for kind in ("clear", "noisy")]
    table = "\n".join(["block,item,condition,sound", *rows])
    path = table_protocol(tmp_path, table, "block_order: latin-square\none_row_per: Item")
    plans = [plan_of(path, subject) for subject in ("01", "02", "P03", "04")]
    orders = [[block.trials[0].columns["table_block"] for _, block in plan.blocks()] for plan in plans]
    assert all(sorted(position) == list("ABCD") for position in zip(*orders, strict=True))
    met = [{trial.columns["item"]: trial.condition for trial in trials_of(plan)} for plan in plans]
    assert all(Counter(each.values()) == {"clear": 4, "noisy": 4} for each in met)
    assert all(met[0][item] != met[1][item] for item in met[0])


@pytest.mark.parametrize("n", [2, 3, 4])
def test_conditions_in_blocks_are_balanced_and_every_item_meets_every_order(tmp_path, n):
    kinds = "abcd"[:n]
    rows = [f"{kind},{item},{kind},500 Hz" for item in range(n) for kind in kinds]
    table = "\n".join(["block,item,condition,sound", *rows])
    path = table_protocol(tmp_path, table, "block_order: latin-square\none_row_per: item")
    met = [[(t.columns["item"], t.condition) for t in trials_of(plan_of(path, str(s + 1)))] for s in range(2 * n * n)]
    for first in range(0, len(met), n):
        cycle = met[first : first + n]
        assert all(sorted(kind for _, kind in place) == list(kinds) for place in zip(*cycle, strict=True))
        assert len({pair for subject in cycle for pair in subject}) == n * n
    places = Counter((place, pair) for subject in met for place, pair in enumerate(subject))
    assert (len(places), set(places.values())) == (n**3, {2})

    written = table_protocol(tmp_path, table, "one_row_per: item")
    assert {"".join(t.condition for t in trials_of(plan_of(written, subject))) for subject in "123"} == {kinds}


def test_the_dataset_says_what_was_played_and_keeps_the_table(tmp_path):
    write_tone(tmp_path / "Sounds" / "a.wav")
    table = "sound,sound2,level2,delay2,target\nsounds\\A.wav,500hz,55,250 ms,1.0\n" + "pink noise,,,,\n" * 2
    protocol, root = table_protocol(tmp_path, table, "order: as-written"), tmp_path / "bids"
    fast_session(protocol, root, Script((at(1, 3), "stop")))
    columns = ("sound1", "level1", "sound2", "level2", "delay2")
    assert [[row[name] for name in columns] for row in events_of(root) if row["trial_type"] == "sound"][:2] == [
        ["Sounds/a.wav", "62.0", "500 Hz", "55.0", "0.25"],
        ["pink noise", "62.0", "n/a", "n/a", "n/a"],
    ]
    assert_valid(root)
    (copy,) = root.glob("sourcedata/sub-01/sitting-01/files/*")
    (tmp_path / "trials.csv").write_text(table.replace("55", "56"), encoding="utf-8")
    with pytest.raises(InputError, match=re.escape(f"trials.csv (as it was: {copy})")):
        fast_session(protocol, root, resume=True)
    shutil.copyfile(copy, tmp_path / "trials.csv")
    assert fast_session(protocol, root, resume=True).ending == "finished"


def test_a_session_begun_with_format_1_keeps_its_digest(tmp_path):
    table = "sound,level,sound2,delay2,target,word\n500 Hz,60,pink noise,250 ms,1,noun"
    assert (
        plan_digest(plan_of(table_protocol(tmp_path, table)))
        == "8b795f1df88f4b357a13497ac41a5abafd84f72380ff24c42a89e124e6470430"
    )


@pytest.mark.parametrize(
    ("table", "said"),
    [
        ("sound,pause_after\n500 Hz,2 s", "Set `pause_after` in the protocol"),
        ("sound,Weight\n500 Hz,2", "Set `repeats` in the protocol"),
        ("sound1,sound2,levl2,target\n500 Hz,600 Hz,50,1", "Did you mean 'level2'?"),
        ("sound1,sound2,sound2_level,target\n500 Hz,600 Hz,50,1", "Did you mean 'level2'?"),
        ("sound1,sound2,Level,target\n500 Hz,600 Hz,50,1", "'Level' holds for the first sound alone"),
        ("sound,block\n500 Hz,Practice\n500 Hz,main", "line 2 has `practice` as its block"),
        ("sound,cue\n500 Hz,????", "Save it as CSV UTF-8"),
    ],
)
def test_a_column_that_does_less_than_it_seems_to_is_pointed_out(tmp_path, table, said):
    (warning,) = plan_of(table_protocol(tmp_path, table)).tasks[0].warnings
    assert said in warning


@pytest.mark.parametrize(
    ("table", "settings", "said"),
    [
        ("sound,question,options,corrAns\n500 Hz,?,yes | no,f", "", "not its key"),
        ("sound,level\n500 Hz,NaN", "", "is not a number"),
        ("sound\n500 Hz", "practice: {correct: 100%}", "0.8 for 80%"),
        ("sound\n500 Hz", "answer_keys: {yes: f}", "Add an `options` column"),
        ("sound\n500 Hz", "text:\n  wrong: {expected} war richtig", "Put quotes around"),
        ("sound\n500 Hz", "text:\nwrong: Nein", "If it belongs under `text`, indent it"),
        ("sound,question,options\n500 Hz,?,a | b", "answer_keys: {a: Esc}", "Escape stops the session"),
        ("sound,question,expected\n500 Hz,?,1234567", "", "cannot be typed"),
    ],
)
def test_a_slip_gets_the_fix_that_mends_it(tmp_path, table, settings, said):
    assert said in problems_of(table_protocol(tmp_path, table, settings))[0]


@pytest.mark.parametrize(
    ("settings", "said"),
    [
        ("max_repeats: {sdie: 1}", "Did you mean 'side'?"),
        ("max_repeats: {side: 1}\nrepeats: 3", "Raise max_repeats for side to 2"),
        ("max_repeats: {side: 1}\norder: as-written", "2 times in a row"),
        ("practice: {correct: 0.5}", "no practice row"),
        ("answer_keys: {yes: f}", "no row offers"),
        ("block_order: random", "needs a `block` column"),
    ],
)
def test_settings_that_do_not_fit_the_table_are_refused(tmp_path, settings, said):
    assert said in problems_of(table_protocol(tmp_path, "sound,side\n500 Hz,a\n500 Hz,a\n500 Hz,b", settings))[0]


def test_likely_slips_are_warned_of(tmp_path):
    table = "condition,sound,levle,question,expected\neasy,500 Hz,50,N?,1\nEasy,500 Hz,50,N?,"
    level, answer, spelling = plan_of(table_protocol(tmp_path, table)).tasks[0].warnings
    assert "Did you mean 'level'?" in level and "line 3 has no expected" in answer and "'Easy' and 'easy'" in spelling


def test_a_difficulty_level_or_a_pan_position_is_not_taken_in_silence(tmp_path):
    level, place = plan_of(table_protocol(tmp_path, "sound,level,place\n500 Hz,3,-1")).tasks[0].warnings
    assert "3 dBA" in level and "read as degrees" in place
