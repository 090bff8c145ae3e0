import codecs
import unicodedata

import pytest

from earmark.files.paths import FileContext, UserFile, find_file
from earmark.files.reading import read_user_text
from earmark.plan import InputError, Settings
from earmark.plan.numbers import plain_number

TEXT = "cue: «\xa0Écoutez la note créée…\xa0» „Grüß“ – 5 µs\nlevel: 60\n"
OTHER_SCRIPTS = [
    ("Слушайте", "cp1251"),
    ("请听左边", "gbk"),
    ("クリック", "shift_jis"),
    ("słuchaj", "cp1250"),
    ("répétez", "mac_roman"),
]


class NamesAFile(Settings):
    file: UserFile


@pytest.mark.parametrize(
    "data",
    [
        *(TEXT.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        TEXT.encode("cp1252"),
        codecs.BOM_UTF16_BE + TEXT.encode("utf-16-be"),
        TEXT.replace("\n", "\r\n").encode(),
        TEXT.replace("\n", "\r").encode(),
        unicodedata.normalize("NFD", TEXT).encode(),
    ],
)
def test_text_is_the_same_however_it_was_saved(tmp_path, data):
    (tmp_path / "file").write_bytes(data)
    assert read_user_text(tmp_path / "file") == TEXT


@pytest.mark.parametrize(
    ("data", "said"),
    [
        (bytes(100), "not a text file"),
        (b"x" * 1001, "limit"),
        (b"sound,cue\n500 Hz,left\0\n", "line 2: there is a NUL"),
        ("a: près\n".encode() + "b: près\n".encode("cp1252"), "line 2: a character here is not in UTF-8"),
        *(
            (f"a: 1\nb: {text}".encode(encoding), "line 2: .* neither UTF-8 nor Windows-1252")
            for text, encoding in OTHER_SCRIPTS
        ),
    ],
)
def test_what_cannot_be_read_for_sure_is_refused(tmp_path, data, said):
    (tmp_path / "file").write_bytes(data)
    with pytest.raises(InputError, match=said):
        read_user_text(tmp_path / "file", max_bytes=1000)


@pytest.mark.parametrize(
    "written", ["mes sons/bébé.wav", r"mes sons\bébé.wav", r".\Mes Sons\BÉBÉ.WAV", ' "mes sons/be\u0301be\u0301.wav" ']
)
def test_a_path_typed_on_any_system_finds_the_file(tmp_path, written):
    path = tmp_path / "mes sons" / "bébé.wav"
    path.parent.mkdir()
    path.touch()
    context = FileContext(tmp_path)
    assert NamesAFile.model_validate({"file": written}, context=context).file.samefile(path)
    assert [text for text, _ in context.named] == [written]


def test_from_python_a_path_starts_at_the_working_folder(tmp_path, monkeypatch):
    (tmp_path / "a.wav").touch()
    monkeypatch.chdir(tmp_path)
    assert NamesAFile(file="a.wav").file == (tmp_path / "a.wav").resolve()


@pytest.mark.parametrize(
    ("written", "said"), [("beap.wav", "Did you mean beep.wav"), (".", "is a folder"), ("", "not a path")]
)
def test_a_wrong_path_says_why(tmp_path, written, said):
    (tmp_path / "beep.wav").touch()
    with pytest.raises(ValueError, match=said):
        find_file(written, tmp_path)


def test_a_decimal_comma_is_read_unless_it_could_mark_thousands():
    assert [plain_number(text) for text in ("62,5", "−0,125", "1,250")] == ["62.5", "-0.125", "1,250"]
