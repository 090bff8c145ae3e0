"""Names and folders go; ordinary text stays."""

import pytest

from earmark.dataset.bids.privacy import Redactor


@pytest.fixture
def redact(monkeypatch):
    monkeypatch.setenv("LOGNAME", "aberg")
    return Redactor(["booth7.example.org", "localhost", "EEG", ""])


@pytest.mark.parametrize(
    ("text", "published"),
    [
        ("Cannot write /home/anna/my study/run.xdf: full.", "Cannot write …/run.xdf: full."),
        (r"in C:\Users\Anna Berg\data\a.wav", "in …/a.wav"),
        (r'{"file": "D:\\lab\\anna\\a.wav"}', '{"file": "…/a.wav"}'),
        (r"\\server\anna\a.wav and ~/anna/b.wav", "…/a.wav and …/b.wav"),
        ("Nothing fits in /Users/anna. Free some space.", "Nothing fits in … Free some space."),
        ("Muse_BOOTH7 on booth7.example.org by aberg", "Muse_withheld on withheld by withheld"),
        ("no stream with hostname 'other-pc'", "no stream with hostname withheld"),
    ],
)
def test_what_names_a_person_or_a_computer_is_taken_out(redact, text, published):
    assert redact(text) == published


@pytest.mark.parametrize(
    "text", ["EEG on localhost stalled", "left/right/up at 1/2 and/or n/a", "/ba/ or /da/", "https://example.org/a/b"]
)
def test_other_text_is_untouched(redact, text):
    assert redact(text) == text
