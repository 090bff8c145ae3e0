"""A rig: what one room has."""

from pydantic import Field

from ..plan.settings import Settings
from .presentation.settings import AudioSettings, DisplaySettings, InputSettings
from .streams.settings import EegSettings, LslSettings, StreamQuery
from .triggers.settings import TriggerSettings


class Rig(Settings):
    name: str = Field(min_length=1)
    """Names the room. Its calibration and measured lag are stored under this name."""
    line_frequency: float | None = Field(default=None, gt=0)
    """Mains frequency in Hz."""
    lsl: LslSettings = LslSettings()
    audio: AudioSettings | None = None
    display: DisplaySettings | None = None
    input: InputSettings = InputSettings()
    eeg: EegSettings | None = None
    more_headsets: tuple[EegSettings, ...] = ()
    """Further listeners, one subject each."""
    auxiliary: tuple[StreamQuery, ...] = ()
    """Other signal and marker streams to record."""
    triggers: TriggerSettings | None = None
