"""A rebuild loses no edit to a run's tables."""

import shutil

import pytest

from earmark.dataset.export import export_dataset
from support.bids import read_tsv
from support.sittings import Amplifier, new_sitting, record_run


@pytest.fixture
def root(tmp_path):
    record_run(new_sitting(tmp_path, [Amplifier(subject="01")]), [], seconds=1)
    export_dataset(tmp_path)
    return tmp_path


def table(root, kind):
    return next(root.glob(f"sub-01/eeg/*_{kind}.tsv"))


def copies_after_export(root):
    notes = [note for summary in export_dataset(root) for run in summary.findings for note in run.notes]
    return [root / note.rpartition(" as ")[2].removesuffix(".") for note in notes if "is kept as" in note]


@pytest.mark.parametrize("kind", ["events", "channels"])
@pytest.mark.parametrize("is_copied", [False, True], ids=["in place", "a copy without hidden folders"])
def test_an_edited_table_is_rebuilt_and_kept(root, kind, is_copied):
    path = table(root, kind)
    original = path.read_bytes()
    if is_copied:
        shutil.rmtree(root / ".earmark")
    assert copies_after_export(root) == []
    kept = {}
    for edited in (original + b"first edit\n", original + b"second edit\n"):
        path.write_bytes(edited)
        (copy,) = copies_after_export(root)
        kept[copy] = edited
        assert path.read_bytes() == original
    assert [copy.read_bytes() for copy in kept] == list(kept.values())
    assert len(kept) == 2


@pytest.mark.parametrize(("separator", "encoding"), [("\t", "utf-8"), ("\t", "utf-16"), (";", "cp1252")])
def test_a_channel_marked_bad_by_hand_stays_bad(root, separator, encoding):
    path = table(root, "channels")
    edited = path.read_text(encoding="utf-8").replace("good\tn/a", "Bad\tÜbersteuert", 1)
    path.write_bytes(edited.replace("\t", separator).encode(encoding))
    for _ in range(2):
        export_dataset(root)
        first, *others = read_tsv(path)
        assert (first["status"], first["status_description"]) == ("bad", "Übersteuert")
        assert {row["status"] for row in others} == {"good"}


def test_marks_in_a_table_that_cannot_be_read_are_not_lost_in_silence(root):
    path = table(root, "channels")
    path.write_bytes(path.read_bytes().replace(b"good\tn/a", b"bad\tl\xf6se", 1))
    ((findings,),) = (summary.findings for summary in export_dataset(root))
    assert "mark its bad channels again" in findings.notes[-1]
