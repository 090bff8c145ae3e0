"""The paradigms that come with Earmark. Each is imported only when a protocol uses it."""

import importlib
from typing import Any

from ..plan import InputError
from .base import Paradigm

BUILTIN_PARADIGMS = {
    "beat-attention": "beat_attention",
    "instrument-tracking": "instrument_tracking",
    "music-attention": "music_attention",
    "music-oddball": "music_oddball",
    "oddball": "oddball",
    "rest": "rest",
    "stream-segregation": "stream_segregation",
    "table": "table",
}
"""Each paradigm's name in a protocol, and its module in this package."""


def builtin_paradigm(name: str) -> Paradigm[Any]:
    if name not in BUILTIN_PARADIGMS:
        raise InputError(f"There is no built-in paradigm '{name}'.", f"Choose from: {', '.join(BUILTIN_PARADIGMS)}.")
    paradigm: Paradigm[Any] = importlib.import_module(f".{BUILTIN_PARADIGMS[name]}", __package__).PARADIGM
    return paradigm
