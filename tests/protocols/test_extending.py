import pytest

from earmark.protocols.loading import load_protocol
from support.authoring import problems_of, write, write_tone


@pytest.fixture
def base(tmp_path):
    write_tone(tmp_path / "lab" / "beep.wav")
    return write(
        tmp_path / "lab" / "base.yaml",
        """
        name: base
        references: [a, b]
        wording: {go_on: Weiter, finished: Danke}
        tasks:
          - {label: rest, paradigm: rest}
          - label: tones
            paradigm: oddball
            settings: {blocks: 3, tones: 50, standard: {file: beep.wav, duration: 100 ms}, sound_seed: 4}
        """,
    )


def extended(base, text):
    return write(base.parent.parent / "mine.yaml", f"extends: lab/base.yaml\n{text}")


def test_only_what_is_stated_changes(base):
    changes = "references: [c]\nWording: {go_on: Los}\ntasks: [{label: tones, settings: {Blocks: 1, sound_seed: null}}]"
    protocol = load_protocol(extended(base, changes))
    settings = protocol.tasks[1].settings
    assert (protocol.name, protocol.references) == ("base", ("c",))
    assert (protocol.wording.go_on, protocol.wording.finished) == ("Los", "Danke")
    assert (settings.blocks, settings.tones, settings.sound_seed) == (1, 50, None)
    assert settings.standard.file == base.parent / "beep.wav"


def test_tasks_can_be_skipped_added_and_replaced(base):
    tasks = """
      - {label: rest, skip: true}
      - {label: after, paradigm: rest}
      - {label: tones, settings: {standard: !replace {frequency_hz: 300}}}
    """
    protocol = load_protocol(extended(base, f"tasks:{tasks}"))
    assert [task.label for task in protocol.tasks] == ["tones", "after"]
    assert protocol.tasks[0].settings.standard.frequency_hz == 300


def test_a_builtin_is_extended_by_name(tmp_path):
    path = write(tmp_path / "p.yaml", "extends: two-talker\ntasks: [{label: twotalker, settings: {blocks: 5}}]")
    settings = load_protocol(path).tasks[0].settings
    assert (settings.blocks, len(settings.table.rows)) == (5, 26)


def test_a_problem_is_reported_in_the_file_that_has_it(base):
    base.write_text(base.read_text().replace("tones: 50", "tones: many"))
    mine, theirs = sorted(problems_of(extended(base, "tasks: [{label: tnoes}]")), reverse=True)
    assert "mine.yaml, line 2" in mine and "Did you mean 'tones'?" in mine
    assert "base.yaml, line 8" in theirs


def test_a_circle_is_refused(tmp_path):
    write(tmp_path / "b.yaml", "extends: a.yaml")
    assert "a.yaml -> b.yaml -> a.yaml" in problems_of(write(tmp_path / "a.yaml", "extends: b.yaml"))[0]
