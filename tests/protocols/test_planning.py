import os
import shutil

import pytest

from earmark.protocols.plan_table import write_plan_table
from earmark.protocols.planning import plan_digest
from support.authoring import one_task, plan_of, problems_of, table_protocol, write, write_tone
from support.bids import read_tsv
from support.cli import earmark


def test_the_seed_follows_from_protocol_subject_and_session():
    def seed(subject, session=None):
        return plan_of("demo", subject, session=session).seed

    # The first 31 bits of the SHA-256 of "demo\n01\n". A change here would change every lab's plans.
    assert seed("01") == seed("sub-01") == 0xA5B646B4 >> 1
    assert len({seed("01"), seed("02"), seed("1"), seed("01", "a"), seed("01", "b")}) == 5
    assert plan_of("demo", seed=0).seed == 0


def test_other_processes_make_the_same_plan(tmp_path):
    write_plan_table(plan_of("two-talker", "07"), tmp_path / "here.tsv")
    environment = os.environ | {"PYTHONHASHSEED": "12345"}
    earmark("plan", "two-talker", "--subject", "sub-07", "--out", tmp_path / "there.tsv", env=environment)
    assert (tmp_path / "there.tsv").read_bytes() == (tmp_path / "here.tsv").read_bytes()


def test_each_task_has_its_own_generator(tmp_path):
    def tasks(*labels):
        listed = ", ".join(f"{{label: {label}, paradigm: oddball}}" for label in labels)
        return plan_of(write(tmp_path / "p.yaml", f"name: a\ntasks: [{listed}]")).tasks

    first, second = tasks("a", "b")
    assert first.blocks != second.blocks
    assert tasks("b") == (second,)


def test_the_digest_follows_what_is_met_and_not_where_it_is(tmp_path):
    def digest(folder, settings=""):
        return plan_digest(plan_of(one_task(tmp_path / folder, "oddball", f"standard: a.wav\n{settings}")))

    write_tone(tmp_path / "here" / "a.wav")
    shutil.copytree(tmp_path / "here", tmp_path / "there")
    write_tone(tmp_path / "other" / "a.wav", 441)
    assert digest("here") == digest("there")
    changes = ["level_dba: 64", "text: {question: Combien}", "fixation_duration: 2 s", "break_duration: 9 s"]
    assert len({digest("here"), digest("other"), *(digest("here", change) for change in changes)}) == 6


@pytest.mark.parametrize(
    ("paradigm", "settings", "said"),
    [
        ("oddball", "trials: 1000000000", "too large"),
        ("oddball", "trials: 10000\nblocks: 200\ntones: 4\ndeviant_share: 0", "about 8,000,000 tones"),
        ("oddball", "tones: 10000", "limit is 3600 s"),
        ("table", "table: trials.csv\nrepeats: 10000\nblocks: 200", "limit of 50,000 trials"),
    ],
)
def test_a_huge_design_is_refused(tmp_path, paradigm, settings, said):
    write(tmp_path / "trials.csv", "sound\n500 Hz")
    [problem] = problems_of(one_task(tmp_path, paradigm, settings))
    assert said in problem and "protocol.yaml, line" in problem


def test_users_text_cannot_break_the_plan_table(tmp_path):
    table = 'sound,note\n500 Hz,"a\tb\nc"\n500 Hz,=1+1\n500 Hz,-60\n500 Hz,"""open"\n500 Hz,'
    write_plan_table(plan_of(table_protocol(tmp_path, table, "order: as-written")), tmp_path / "plan.tsv")
    rows = read_tsv(tmp_path / "plan.tsv")
    assert list(rows[0])[:5] == ["task", "block", "trial", "condition", "target"]
    assert [row["note"] for row in rows] == ["a b c", "'=1+1", "-60", '"open', "n/a"]
    assert [row["trial"] for row in rows] == ["1", "2", "3", "4", "5"]
