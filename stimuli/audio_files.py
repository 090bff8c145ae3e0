"""Reading a lab's audio files."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

import numpy as np
import soundfile

from ..plan import InputError
from ..plan.sound import Audio
from .keys import file_digest

MAX_SECONDS = 3600
_BLOCK = 2**16
_UNKNOWN_LENGTH = 2**62
_CONVERT = "Save it again as a 16- or 24-bit WAV or FLAC file, with Audacity for example."


@dataclass(frozen=True)
class AudioFacts:
    n_samples: int
    rate: int
    channels: int
    format: str

    @property
    def seconds(self) -> float:
        return self.n_samples / self.rate


class _Unseekable(soundfile.SoundFile):  # type: ignore[misc]
    """soundfile seeks after each read, which fails in a FLAC file that does not state its length."""

    def seekable(self) -> bool:
        return False


def audio_facts(path: Path) -> AudioFacts:
    return _facts(path, file_digest(path))


def read_audio(path: Path, first: int = 0, n_samples: int | None = None) -> Audio:
    """A span of the file, or the whole, at its own rate and with all its channels."""
    facts = audio_facts(path)
    end = facts.n_samples if n_samples is None else min(first + n_samples, facts.n_samples)
    samples = np.empty((max(end - first, 0), facts.channels), np.float32)
    position = 0
    with _opened(path) as file:
        if first and file.format in ("WAV", "WAVEX", "RF64", "W64", "AIFF"):  # others do not seek to the sample
            position = file.seek(first)
        while position < end and len(block := file.read(min(_BLOCK, end - position), "float32", always_2d=True)):
            wanted = block[max(first - position, 0) :]
            samples[max(position - first, 0) :][: len(wanted)] = wanted
            position += len(block)
    if position < end:
        raise InputError(
            f"{path} ends after {position / facts.rate:.3f} s, though it claims {facts.seconds:.3f} s.",
            "It is cut short: copy or export it again.",
        )
    if not np.isfinite(samples).all():
        raise InputError(f"{path} holds samples that are not numbers.", _CONVERT)
    return samples


@lru_cache(maxsize=4096)
def _facts(path: Path, _content: str) -> AudioFacts:
    with _opened(path) as file:
        n_samples = file.frames
        if n_samples > _UNKNOWN_LENGTH or file.format == "MP3":  # an MP3 header may only estimate it
            n_samples = 0
            while n_samples <= MAX_SECONDS * file.samplerate and (count := len(file.read(_BLOCK, "float32"))):
                n_samples += count
        facts = AudioFacts(n_samples, file.samplerate, file.channels, f"{file.format} {file.subtype}")
    if not n_samples:
        raise InputError(f"{path} holds no sound.", "Export it again.")
    if facts.seconds > MAX_SECONDS:
        raise InputError(f"{path} lasts over {MAX_SECONDS // 60} minutes.", "Cut out the part that you need.")
    return facts


@contextmanager
def _opened(path: Path) -> Iterator[soundfile.SoundFile]:
    try:
        with _Unseekable(path) as file:
            yield file
    except (soundfile.LibsndfileError, TypeError) as error:  # TypeError: a .raw file, which has no header
        raise InputError(f"{path} cannot be read as audio: {_why(path, error)}.", _CONVERT) from error


def _why(path: Path, error: Exception) -> str:
    with path.open("rb") as file:
        header = file.read(22)
    if not header:
        return "it is empty"
    if header[:4] == b"fLaC" and len(header) == 22:
        bits = (int.from_bytes(header[20:22]) >> 4 & 31) + 1
        if bits not in (8, 16, 24):
            return f"it is a {bits}-bit FLAC file, and only 8, 16 and 24 bits can be decoded"
    if header[4:8] == b"ftyp":
        return "it is an MP4 or M4A file, which cannot be decoded"
    reason = getattr(error, "error_string", "it has no header").rstrip(". ")
    return f"it is damaged, or not WAV, FLAC, OGG or MP3 ({reason})"
