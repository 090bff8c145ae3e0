import re

import pytest

from earmark.hardware.home import home_folder
from earmark.hardware.streams.profile_files import load_profile
from earmark.protocols.catalogue import builtin_protocols, builtin_rigs
from earmark.protocols.dumping import dump_protocol, dump_rig
from earmark.protocols.loading import load_protocol, load_rig
from earmark.protocols.planning import plan_digest
from support.authoring import one_task, plan_of, problems_of, write, write_tone

REST = "tasks: [{label: rest, paradigm: rest}]\n"


def settings_of(path):
    return load_protocol(path).tasks[0].settings


def test_scalars_stay_as_typed(tmp_path):
    text = "name: 01\ntitle: no\nreferences: [1e3, 2020-01-02, 'null', 12:30]\nkeys: {go_on: 1}\n"
    protocol = load_protocol(write(tmp_path / "p.yaml", text + REST))
    assert (protocol.name, protocol.title, protocol.keys.go_on) == ("01", "no", ("1",))
    assert protocol.references == ("1e3", "2020-01-02", "null", "12:30")


@pytest.mark.parametrize(
    "typed",
    [
        "onset_interval: 0.18 s\nlevel_dba: 62.5\near: left\nfeedback: true",
        "onset_interval: 0,18 s\nlevel_dba: 62,5\near: Left\nfeedback: yes",
        "Onset Interval : 180ms\nLEVEL_DBA:\t62.50  \near:\xa0LEFT\nfeedback: True\ntext:",
        "<<: {onset-interval: 180 ms, ear: right}\nlevel_dba: '62.5'\n\n\near: left # comment\nfeedback: on",
    ],
)
def test_settings_are_the_same_however_they_are_spelled(tmp_path, typed):
    settings = settings_of(one_task(tmp_path, "oddball", typed))
    assert (settings.onset_interval, settings.level_dba, settings.ear, settings.feedback) == (0.18, 62.5, "left", True)


@pytest.mark.parametrize("name", ["tone.wav", "sine.wav", "é 1.wav"])
@pytest.mark.parametrize("quote", ["", "'", '"'])
def test_backslashes_work_in_any_quotes(tmp_path, name, quote):
    path = write_tone(tmp_path / "my sounds" / name)
    assert (
        settings_of(one_task(tmp_path, "oddball", f"standard: {quote}my sounds\\{name}{quote}")).standard.file == path
    )


def test_every_problem_comes_at_once_with_file_line_and_suggestion(tmp_path):
    path = write(
        tmp_path / "p.yaml",
        """
        nmae: study
        ceiling_dba: loud
        tasks:
          - label: first
            paradigm: oddball
            settings:
              tnoes: 3
              ear: lefft
              onset_interval: 800
              blocks: 0
              level_dba:
              standard: missing.wav
          - label: my_rest
            paradigm: rset
          - label: FIRST
            paradigm: rest
        """,
    )
    expected = {
        1: "Did you mean 'name'?",
        2: "'loud' is not a number",
        7: "Did you mean 'tones'?",
        8: "Did you mean 'left'?",
        9: "Write 800 s or 800 ms",
        10: "too small",
        11: "has no value",
        12: "no file 'missing.wav'",
        13: "such as myrest",
        14: "Did you mean 'rest'?",
        15: "already has the label",
    }
    problems = problems_of(path)
    assert len(problems) == len(expected), problems
    for problem, (line, said) in zip(problems, expected.items(), strict=True):
        assert problem.startswith(f"{path}, line {line}: ") and said in problem


@pytest.mark.parametrize(
    ("text", "line", "said"),
    [
        ("title: a\nname: b", 3, "duplicate key 'name': it is already set on line 1"),
        ("title: a\nTitle: b", 3, "duplicate key 'Title'"),
        ("headset:\n\trate: 250", 3, "spaces, not tabs"),
        ("title: Note: this", 2, "quotes around text that holds a colon"),
        ("title: 'open\nceiling_dba: 80", 2, "Close the quotes"),
        ("references: [a, b\nceiling_dba: 80", 2, "Close the bracket"),
        ("ceiling_dba:80\ntitle: a", 2, "space after the colon"),
        ("headset: {rate: 250,5}", 2, "Write 250.5"),
        ("references: [0,5 s]", 2, "Write 0.5"),
        ("headset: {rate: '1,000'}", 2, "decimals or thousands"),
        ("headset:\n  channels: Fz, Cz", 3, "not a list"),
        ("title: *stars", 2, "refers to nothing"),
        ("references: &a [*a]", 2, "refers to nothing"),
        ("title: a\x07", 2, "control character"),
        ("---\ntitle: a", 3, "second YAML document"),
        ("format_version: 2\nnew_key: 1", 2, "newer Earmark"),
        ("keys: {go_on: Esc}", 2, "Escape stops the session"),
        ("keys: {go_on: []}", 2, "go_on has no key"),
        ("format_version: one", 2, "not a version"),
    ],
)
def test_a_slip_is_named_with_its_line(tmp_path, text, line, said):
    [problem] = problems_of(write(tmp_path / "p.yaml", f"name: a\n{text}\n{REST}"))
    assert f"line {line}: " in problem and said in problem


def test_keys_get_the_names_that_the_window_reports(tmp_path):
    path = write(tmp_path / "p.yaml", f"name: a\nkeys: {{go_on: [Space Bar, F], submit: Enter}}\n{REST}")
    assert dict(load_protocol(path).keys) == {"go_on": ("space", "f"), "submit": ("return",), "erase": ("backspace",)}


def test_a_rigs_unknown_devices_are_named_with_their_lines(tmp_path):
    text = "name: a\neeg:\n  adapter: lls\n  profile: dsi-42\ntriggers: {adapter: cerial}"
    problems = problems_of(write(tmp_path / "rig.yaml", text), load_rig)
    for problem, said in zip(problems, ("line 3: .*lsl", "line 4: .*dsi-24", "line 5: .*serial"), strict=True):
        assert re.search(said, problem)


def test_yaml_never_runs_code(tmp_path):
    made = tmp_path / "made"
    path = write(tmp_path / "p.yaml", f"name: a\ntitle: !!python/object/apply:os.mkdir ['{made}']\n{REST}")
    assert "tag" in problems_of(path)[0]
    assert not made.exists()


def alias_bomb():
    return "a0: &a0 [x, x]\n" + "".join(f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("text", "said"),
    [
        (alias_bomb(), "limit of 20,000 values"),
        ("a: " + "[" * 5000 + "]" * 5000, "limit of 30 levels"),
        ("a0: &a0 [x]\n" + "".join(f"a{n}: &a{n} [*a{n - 1}]\n" for n in range(1, 99)), "limit of 30 levels"),
        ("#" * 500_001, "limit of 0.5 MB"),
        ('a: "' + "\\" * 400_000, "Close the quotes"),
        ("a" + "\t" * 400_000 + "b", "line 1"),
        ('name: "\\U99999999"', "not valid YAML"),
        ("# nothing\n", "is empty"),
        ("- a\n- b", "holds no settings"),
        ("name: a\naudio: {device: x}", "looks like a rig"),
    ],
    ids=range(10),
)
def test_a_file_that_cannot_be_a_protocol_is_refused(tmp_path, text, said):
    assert said in problems_of(write(tmp_path / "p.yaml", text))[0]


def test_a_mistyped_name_or_path_gets_a_suggestion(tmp_path):
    one_task(tmp_path, "rest")
    assert "Did you mean 'oddball'?" in problems_of("odball")[0]
    assert "Did you mean protocol.yaml?" in problems_of(tmp_path / "protocl.yaml")[0]
    assert load_protocol(tmp_path).name == "study"


def test_a_folder_named_like_a_builtin_is_pointed_out(tmp_path, monkeypatch):
    one_task(tmp_path / "oddball", "rest")
    monkeypatch.chdir(tmp_path)
    assert "write oddball/protocol.yaml" in load_protocol("oddball").notices[0]


@pytest.mark.parametrize("name", builtin_protocols())
def test_a_dumped_protocol_gives_the_same_plan_from_another_folder(tmp_path, name):
    dumped = dump_protocol(load_protocol(name))
    path = write(tmp_path / "p.yaml", dumped)
    assert dump_protocol(load_protocol(path)) == dumped
    assert plan_digest(plan_of(path)) == plan_digest(plan_of(name))


@pytest.mark.parametrize("name", builtin_rigs())
def test_every_built_in_rig_loads_and_is_stored_unchanged(tmp_path, name):
    rig = load_rig(name)
    assert rig.name == name
    assert rig.eeg.profile is None or load_profile(rig.eeg.profile).manufacturer
    assert load_rig(write(tmp_path / "rig.yaml", dump_rig(rig))) == rig


def test_a_labs_rig_is_found_by_name_and_checked(tmp_path):
    write(home_folder() / "rigs" / "booth.yaml", "name: 01\nLine Frequency: 50\nlsl:\n")
    assert (load_rig("booth").name, load_rig("booth").line_frequency) == ("01", 50)
    problems = problems_of(write(tmp_path / "r.yaml", "name: a\naudio: {devcie: x}\nlsl: {scope: net}"), load_rig)
    assert len(problems) == 2 and "'device'?" in problems[0] and "line 3" in problems[1]
    write(home_folder() / "rigs" / "simulated.yaml", "name: mine")
    assert "both a built-in rig and" in problems_of("simulated", load_rig)[0]
