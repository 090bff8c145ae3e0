import re

import pytest

from earmark.plan import InputError
from earmark.protocols.dumping import dump_protocol
from earmark.protocols.loading import load_protocol
from earmark.protocols.overview import overview
from support.authoring import install_package, one_task, plan_of, problems_of, trials_of, write
from support.bids import assert_valid, read_tsv
from support.cli import earmark
from support.needs import REPOSITORY

SOURCE = """\
import itertools, random
import numpy as np
from earmark.paradigms import Paradigm
from earmark.plan import *
from earmark.stimuli import Tone

def sound(n_samples=100, rate=48000, events=(), source=Tone(500, 0.1)):
    return Play((Sound("s", rate, n_samples, (Stream("a", source),), events),))

def blocks(*steps, **details):
    return [Block((Trial(steps or (Wait(1),), "plain", **details),))]

def build(settings, context):
    return {result}

PARADIGM = Paradigm("own", "A test.", Settings, build, {columns})
"""


def own_protocol(folder, result="blocks()", columns="{'x': 'A column.'}"):
    write(folder / "own.py", SOURCE.format(result=result, columns=columns))
    return one_task(folder, "own.py")


def test_the_notice_comes_before_the_code_runs_and_can_stop_it(tmp_path):
    path = own_protocol(tmp_path)
    ran = tmp_path / "ran"
    (tmp_path / "own.py").write_text(f"open({str(ran)!r}, 'w').close()\n" + (tmp_path / "own.py").read_text())

    def refuse(notice):
        raise InputError(notice)

    assert "runs its own code" in problems_of(path, lambda path: load_protocol(path, announce=refuse))[0]
    assert not ran.exists()
    assert str(tmp_path / "own.py") in load_protocol(path).notices[0]
    assert ran.exists()


def test_what_the_code_prints_stays_out_of_the_result(tmp_path, capsys):
    plan_of(own_protocol(tmp_path, "print('hello') or blocks()"))
    printed = capsys.readouterr()
    assert not printed.out and printed.err.index("runs its own code") < printed.err.index("hello")


@pytest.mark.parametrize(
    ("result", "said"),
    [
        ("1 / 0", "own.py, line 14, with ZeroDivisionError"),
        ("context.rng.choice([])", "own.py, line 14, with IndexError"),
        ("(", "own.py, line 14, with SyntaxError"),
        ("exit(0)", "SystemExit"),
        ("None", "returned None"),
        ("[]", "has no Block"),
        ("blocks()[0].trials", "where a Block belongs"),
        ("[Block((Trial((Wait(1)), 'a'),))]", "needs its comma"),
        ("blocks('text')", "Block 1, trial 1: `steps` holds a value of type str"),
        ("blocks(Wait(float('nan')))", "lasts nan s"),
        ("blocks(Wait(random.random()))", "another plan each time"),
        ("blocks(Show('text'))", "takes a View"),
        ("blocks(sound(rate=44100))", "Use context.rate"),
        ("blocks(sound(0.5 * 48000))", "context.samples"),
        ("blocks(sound(10**12))", "limit is 3600 s"),
        ("blocks(sound(source=np.zeros(9)))", "frozen dataclass"),
        ("blocks(sound(events=(SoundEvent(100, 'deviant'),)))", "starts after s has ended"),
        ("blocks(sound(events=(SoundEvent(0, 'deviant', 'b'),)))", "no stream 'b'"),
        ("blocks(AskChoice('?', (Option('a', 'A'),), 'b'))", "not among"),
        ("blocks(AskNumber('?', -1))", "can be typed"),
        ("blocks(Feedback())", "follows no question"),
        ("blocks(columns={'y': 1})", "'y' is not described"),
        ("blocks(columns={'x': [1]})", "holds a value of type list"),
        ("[Block(blocks()[0].trials, criterion=Criterion(0.8))]", "does not open with practice"),
        ("[Block(blocks()[0].trials * 10**5)] * 1000", "limit of 50,000 trials"),
        ("itertools.cycle(blocks())", "limit of 2,000 blocks"),
        ("[Block([Trial((), 'a') for _ in range(10**9)])]", "limit of 50,000 trials"),
        ("next(x for x in iter(context.rng.random, None) if x > 1)", "random draws"),
    ],
)
def test_a_faulty_paradigm_is_refused_with_the_cause(tmp_path, result, said):
    [problem] = problems_of(own_protocol(tmp_path, result))
    assert said in problem


def test_a_column_may_not_take_a_fixed_name(tmp_path):
    assert "one of Earmark's own" in problems_of(own_protocol(tmp_path, columns="{'Duration': 'Mine.'}"))[0]


def test_a_file_without_a_paradigm_is_refused(tmp_path):
    write(tmp_path / "own.py", "x = 1")
    assert "offers no paradigm" in problems_of(one_task(tmp_path, "own.py"))[0]


def test_a_dumped_protocol_finds_its_code_again(tmp_path):
    dumped = write(tmp_path / "elsewhere" / "p.yaml", dump_protocol(load_protocol(own_protocol(tmp_path))))
    assert plan_of(dumped).tasks[0].paradigm == "own"


def test_an_installed_package_offers_a_paradigm(tmp_path, monkeypatch):
    source = SOURCE.format(result="blocks(target='mine')", columns={})
    install_package(tmp_path, monkeypatch, "lab_paradigms", "[earmark.paradigms]\nlabs = lab_paradigms", source)
    assert {"name": "labs", "summary": "From the package lab_paradigms 1.2."} in overview()["paradigms"]
    path = one_task(tmp_path, "labs")
    assert "lab_paradigms 1.2" in load_protocol(path).notices[0]
    assert trials_of(plan_of(path))[0].target == "mine"


def test_the_manuals_example_is_piloted_to_valid_bids(tmp_path):
    page = (REPOSITORY / "docs" / "paradigms.md").read_text(encoding="utf-8")
    for text, name in re.findall(r"```\w+\n(# (ears\.\w+)\n.*?)```", page, re.DOTALL):
        write(tmp_path / name, text)
    assert len((tmp_path / "ears.py").read_text().splitlines()) <= 55
    done = earmark("pilot", "ears.yaml", "--fast", "--headless", "--out", "bids", cwd=tmp_path)
    assert done.stderr.count("runs its own code") == 1
    assert_valid(tmp_path / "bids")
    events = read_tsv(next((tmp_path / "bids").glob("sub-01/eeg/*_events.tsv")))
    answers = [row for row in events if row["trial_type"] == "response"]
    assert sorted(row["target"] for row in answers) == ["left", "left", "right", "right"]
    for answer in answers:
        streams = [row["stream"] for row in events if (row["trial"], row["trial_type"]) == (answer["trial"], "deviant")]
        assert str(streams.count(answer["target"])) == answer["expected"] == answer["deviants"]
