"""The vocabulary of an experiment: blocks, trials, steps, sounds, events and errors. No I/O."""

from .errors import EarmarkError, InputError, RunError
from .settings import PositiveSeconds, Seconds, Settings
from .sound import Sound, SoundEvent, Source, Stream
from .steps import AskChoice, AskNumber, Break, Confirm, Feedback, Option, Play, Show, Step, View, Wait
from .structure import PRACTICE, Block, Criterion, Trial

__all__ = [
    "PRACTICE",
    "AskChoice",
    "AskNumber",
    "Block",
    "Break",
    "Confirm",
    "Criterion",
    "EarmarkError",
    "Feedback",
    "InputError",
    "Option",
    "Play",
    "PositiveSeconds",
    "RunError",
    "Seconds",
    "Settings",
    "Show",
    "Sound",
    "SoundEvent",
    "Source",
    "Step",
    "Stream",
    "Trial",
    "View",
    "Wait",
]
