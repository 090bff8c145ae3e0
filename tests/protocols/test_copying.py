import json
import shutil

import openpyxl
import pytest

from earmark.protocols.catalogue import builtin_protocols
from earmark.protocols.copying import copy_protocol
from earmark.protocols.planning import plan_digest
from support.authoring import one_task, plan_of, problems_of, write, write_tone


@pytest.mark.parametrize("name", ["oddball", "two-talker"])
def test_a_copy_keeps_the_text_and_the_plan(tmp_path, name):
    copy, *_, schema = copy_protocol(name, tmp_path / "my study")
    first_line, text = copy.read_text(encoding="utf-8").split("\n", 1)
    assert text == builtin_protocols()[name].read_text(encoding="utf-8")
    assert first_line.endswith(f"$schema={schema.name}") and "$defs" in json.loads(schema.read_text())
    assert plan_digest(plan_of(copy)) == plan_digest(plan_of(name))


def test_a_copy_stands_alone_wherever_its_files_were(tmp_path):
    lab = tmp_path / "lab"
    for number, name in enumerate(["study/sounds/a.wav", "shared/a.wav", "other/a.wav", "shared/b.wav"]):
        write_tone(lab / name, 300 + 100 * number)
    write(lab / "study" / "tables" / "t.csv", "Title\nsound;level\nsounds\\a.wav;60,5\n../../shared/b.wav;61")
    workbook = openpyxl.Workbook()
    for row in (["sound"], [str(lab / "other" / "a.wav")]):
        workbook.active.append(row)
    workbook.save(lab / "study" / "t.xlsx")
    one_task(lab / "shared", "oddball", "standard: a.wav # kept\ndeviant: &d '../other/a.wav'", name="base.yaml")
    tasks = "".join(
        f"\n  - {{label: t{n}, paradigm: table, settings: {{table: {file}}}}}"
        for n, file in enumerate(["tables/t.csv", "t.xlsx"])
    )
    original = write(lab / "study" / "mine.yaml", f"# Note\nextends: ../shared/base.yaml\ntasks:{tasks}")
    digest = plan_digest(plan_of(original))
    copy_protocol(str(original), tmp_path / "copy")
    shutil.rmtree(lab)
    moved = (tmp_path / "copy").rename(tmp_path / "moved")
    assert plan_digest(plan_of(moved)) == digest
    assert "# kept" in (moved / "files" / "base.yaml").read_text()


def test_nothing_is_replaced(tmp_path):
    write(tmp_path / "two-talker.csv", "mine")
    assert "never replaced" in problems_of(tmp_path, lambda folder: copy_protocol("two-talker", folder))[0]
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]
