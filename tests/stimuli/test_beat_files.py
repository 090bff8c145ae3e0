"""Beat files as people save them."""

import pytest

from earmark.plan import InputError
from earmark.stimuli import read_beats

PLAIN = "0.5\n1.125\n1.75\n"


@pytest.mark.parametrize(
    "content",
    [
        PLAIN,
        PLAIN.replace("\n", "\r\n").encode("utf-16"),
        PLAIN.replace("\n", "\r").encode("utf-8-sig"),
        "Battements d'été, prise 2\n\n Time \n0.5\n\n1.125\n1.75".encode("cp1252"),
        "Exported 21.12.2026\n5e-1\n1.125e0\n1.75e0\n",
        "label,time\na,0.5\nb,1.125\nc,1.75\n",
        "time,label\n[ms],\n500,a\n1125,b\n1750,c\n",
        "0,5\n1,125\n1,75\n",
        "# by ear\n500 ms\n1.125 s\n1750ms\n",
        "time (ms)\n500\n1125\n1750\n",
        "0.500000\t0.500000\tone, two\n\\\t100.0\t200.0\n1.125000\t1.200000\t\n1.750000\t1.750000\t3\n",
        "0,500000\t0,500000\t1\n1,125000\t1,125000\t2\n1,750000\t1,750000\t3\n",
        '0.500000000,"1.1"\n1.125000000,"1.2"\n1.750000000,New Point\n',
        "TIME,LABEL\n0.5,1\n1.125,2\n1.75,3\n",
        "sep=;\nBeat;Onset_s\n1;0,5\n;\n2;1,125\n3;1,75\n",
        '"0,5",a\n"1,125",b\n"1,75",c\n',
        "  0.5  1\n  1.125  2\n  1.75  3\n",
    ],
)
def test_every_way_of_saving_gives_the_same_beats(content, tmp_path):
    (path := tmp_path / "beats.txt").write_bytes(content if isinstance(content, bytes) else content.encode())
    assert read_beats(path) == (0.5, 1.125, 1.75)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "fewer than two beats"),
        ("O.5\n1.0\n1.5\n", "line 1: 'O.5' is not the time"),
        ("0.5\n\nabout 1\n1.5\n", "line 3: 'about' is not the time"),
        ("0.5\n1.0\nnan\n", "line 3"),
        ("nan\n1.0\n1.5\n", "line 1: 'nan'"),
        ("time,label\n,one\n1.0,two\n1.5,three\n", "line 2: ''"),
        ("0.5\n#DIV/0!\n1.5\n", "line 2"),
        ("ca. 0.5\n1.0\n1.5\n", "line 1"),
        ("-0.5\n1.0\n", "line 1"),
        ("0.5\n1.5\n1.0\n", "line 3: the beat at 1 s does not come after"),
        ("500\n1000\n1500\n", "milliseconds or samples"),
        ("1,1\n2,2\n3,3\n", "one time, or a time and a label"),
        ("1;0,5\n2;1,1\n3;1,7\n", "counts the beats"),
        ("ms\n1,125\n1,750\n", "decimals or thousands"),
    ],
)
def test_what_is_wrong_or_ambiguous_is_named(content, message, tmp_path):
    (path := tmp_path / "beats.txt").write_text(content)
    with pytest.raises(InputError, match=message) as refusal:
        read_beats(path)
    assert "beats.txt" in refusal.value.cause
