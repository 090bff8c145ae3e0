"""Audible prompts, for a participant whose eyes are closed."""

from ...plan import Play, Sound, Stream
from ...stimuli import Level, Synth, parse_notes
from ..base import Context

READY = "ready"
FINISHED = "finished"
_NOTES = {READY: "G5:1/2 C6:1 r:1/2", FINISHED: "r:1 C6:1/2 G5 C5:3/2 r:1/2"}


def chime(name: str, level_dba: float, context: Context) -> Play:
    """Rising for READY, falling for FINISHED."""
    score = parse_notes(_NOTES[name], instrument="vibraphone")
    stream = Stream("chime", Level(Synth(score), level_dba))
    return Play((Sound(f"chime-{name}", context.rate, context.samples(score.seconds), (stream,), trial_type="cue"),))
