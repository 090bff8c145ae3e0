"""The reader against pyxdf, and on files that are cut or damaged."""

import gzip
import os
import struct
import tempfile
from pathlib import Path

import numpy as np
import pytest
import pyxdf
from hypothesis import given, settings
from hypothesis import strategies as st

from earmark.dataset.xdf.chunks import read_chunks
from earmark.dataset.xdf.contents import open_xdf
from earmark.dataset.xdf.reader import scan_xdf
from earmark.dataset.xdf.samples import Samples
from earmark.plan import InputError
from support.needs import shared_file
from support.sittings import Amplifier, event, header_xml, write_xdf

REAL_FILES = [
    *("minimal", "clock_resets", "empty_streams", "markers_only_int32", "muse_four_streams_one_empty"),
    *("eego_129ch_empty_marker_stream", "openbci_backward_timestamps", "openbci_missing_footer_empty_markers"),
]


def read(path):
    """Each stream's stamps and values, by id."""
    with open_xdf(path, Path(tempfile.gettempdir())) as contents:
        return contents.file, {
            stream.stream_id: (
                contents.stamps(stream, 0, stream.n_samples),
                np.concatenate([*contents.file.blocks(stream)]),
            )
            for stream in contents.file.streams
            if stream.n_samples
        }


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    path = tmp_path_factory.mktemp("whole") / "whole.xdf"
    write_xdf(path, [Amplifier(rate=100)], 6, [event(number, number / 2) for number in range(1, 11)])
    return path, read(path)[1]


@pytest.mark.parametrize("name", REAL_FILES)
def test_real_files_read_as_pyxdf_reads_them(name):
    path = shared_file(f"xdf/{name}.xdf")
    theirs, _ = pyxdf.load_xdf(path, synchronize_clocks=False, dejitter_timestamps=False)
    file, ours = read(path)
    assert file.damage == ()
    assert [each.n_samples for each in file.streams] == [len(each["time_stamps"]) for each in theirs]
    for stream, witness in zip(file.streams, theirs, strict=True):
        assert [offset.offset_s for offset in stream.offsets] == list(witness["clock_values"])
        assert stream.has_footer == ("footer" in witness)
        if stream.n_samples:
            stamps, values = ours[stream.stream_id]
            np.testing.assert_allclose(stamps, witness["time_stamps"], rtol=0, atol=1e-7)
            assert values.tolist() == np.asarray(witness["time_series"]).tolist()


def test_a_cut_at_every_byte_keeps_every_whole_sample(tmp_path):
    path = tmp_path / "short.xdf"
    write_xdf(path, [Amplifier(rate=30)], 1, [event(1, 0.3)])
    data, (stamps, values) = path.read_bytes(), read(path)[1][1]
    ends = [
        data.index(struct.pack("<d", stamp) + row.tobytes()) + 20 for stamp, row in zip(stamps, values, strict=True)
    ]
    for size in reversed(range(len(data))):
        os.truncate(path, size)
        chunks = [chunk for chunk in read_chunks(path) if isinstance(chunk, Samples) and chunk.stream_id == 1]
        assert [row for chunk in chunks for row in chunk.values.tolist()] == values[
            : np.searchsorted(ends, size, side="right")
        ].tolist(), size


@pytest.fixture(scope="module")
def real():
    path = shared_file("xdf/muse_four_streams_one_empty.xdf")
    return path, read(path)[1]


@given(st.data())
def test_a_real_file_cut_anywhere_gives_the_start_of_each_stream(tmp_path_factory, real, data):
    source, full = real
    path = tmp_path_factory.mktemp("cut") / "cut.xdf"
    path.write_bytes(source.read_bytes()[: data.draw(st.integers(0, source.stat().st_size))])
    for stream_id, (stamps, values) in read(path)[1].items():
        np.testing.assert_array_equal(stamps, full[stream_id][0][: len(stamps)])
        np.testing.assert_array_equal(values, full[stream_id][1][: len(values)])


@settings(max_examples=80)
@given(start=st.integers(1500, 14_000), size=st.integers(300, 900), kind=st.sampled_from(["zeros", "noise", "lost"]))
def test_damage_in_the_middle_costs_only_the_chunks_that_it_touches(whole, start, size, kind):
    source, full = whole
    data = source.read_bytes()
    filling = {"zeros": bytes(size), "noise": np.random.default_rng(start).bytes(size), "lost": b""}[kind]
    path = source.with_name("damaged.xdf")
    path.write_bytes(data[:start] + filling + data[start + size :])
    file, streams = read(path)
    stamps, values = streams[1]
    assert file.damage
    assert len(stamps) >= 600 - size / 21 - 21
    rows = np.searchsorted(full[1][0], stamps)
    np.testing.assert_array_equal(stamps, full[1][0][rows])
    np.testing.assert_array_equal(values, full[1][1][rows])


def test_zeros_after_a_power_cut_are_not_read_as_samples(whole):
    source, full = whole
    path = source.with_name("zeros.xdf")
    path.write_bytes(source.read_bytes()[:8000] + bytes(4096))
    file, streams = read(path)
    assert "breaks off" in file.damage[0]
    np.testing.assert_array_equal(streams[1][1], full[1][1][: len(streams[1][1])])


def test_stamps_that_are_left_out_are_deduced(tmp_path):
    def chunk(tag, content):
        return b"\x04" + struct.pack("<IH", len(content) + 6, tag) + struct.pack("<I", 7) + content

    rows = b"\x08" + struct.pack("<dh", 2.0, 1) + b"\x00" + struct.pack("<h", 2)
    path = tmp_path / "deduced.xdf"
    header = header_xml("amp", "EEG", 1, 4, "int16").encode()
    path.write_bytes(b"XDF:" + chunk(2, header) + chunk(3, b"\x01\x02" + rows) + chunk(3, b"\x01\x01\x00\x03\x00"))
    stamps, values = read(path)[1][7]
    assert (stamps.tolist(), values.ravel().tolist()) == ([2.0, 2.25, 2.5], [1, 2, 3])


@pytest.mark.parametrize(
    ("content", "cause"), [(b"RIFF....WAVE", "not an XDF file"), (gzip.compress(b"XDF:", mtime=0), "compressed")]
)
def test_other_files_are_refused_by_name(tmp_path, content, cause):
    (tmp_path / "other.xdf").write_bytes(content)
    with pytest.raises(InputError, match=f"other.xdf is {cause}"):
        scan_xdf(tmp_path / "other.xdf")
