"""A SoundFont small enough to know by heart, written without Earmark."""

import io
import struct

import numpy as np
import soundfile


def write_soundfont(path, *, compressed=False, lead_in=300):
    """One flute for keys 48 to 84: after some silence, a looped 441 Hz sine whose root key is overridden to A4."""
    wave = np.r_[np.zeros(lead_in), 0.5 * np.sin(2 * np.pi * np.arange(4000) / 100)]
    data, end = (wave * 2**15).astype("<i2").tobytes(), len(wave)
    if compressed:
        soundfile.write(buffer := io.BytesIO(), wave, 44100, format="OGG")
        data = buffer.getvalue()
        end = len(data)

    def chunk(name, *parts):
        body = b"".join(parts)
        return name + struct.pack("<I", len(body)) + body + b"\0" * (len(body) % 2)

    def table(name, layout, *rows):
        return chunk(name, *(struct.pack(layout, *row) for row in rows))

    sample = (b"sine", 0, end, lead_in + 1000, lead_in + 3000, 44100, 60, -4, 0, 0x11 if compressed else 1)
    tables = [
        table(b"phdr", "<20sHHH12x", (b"Flute", 73, 0, 0), (b"EOP", 0, 0, 1)),
        table(b"pbag", "<HH", (0, 0), (1, 0)),
        table(b"pgen", "<HH", (41, 0), (0, 0)),
        table(b"inst", "<20sH", (b"Sine", 0), (b"EOI", 1)),
        table(b"ibag", "<HH", (0, 0), (4, 0)),
        table(b"igen", "<HH", (43, 84 << 8 | 48), (54, 1), (58, 69), (53, 0), (0, 0)),
        table(b"shdr", "<20s5IBbHH", sample, (b"EOS", *[0] * 9)),
    ]
    lists = chunk(b"LIST", b"sdta", chunk(b"smpl", data)), chunk(b"LIST", b"pdta", *tables)
    path.write_bytes(chunk(b"RIFF", b"sfbk", *lists))
    return path
