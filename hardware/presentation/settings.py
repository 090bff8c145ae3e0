"""The `audio`, `display` and `input` sections of a rig."""

from pydantic import Field

from ...plan.settings import Settings

SIMULATED = "simulated"


class AudioSettings(Settings):
    device: str
    """The sound card's name as `earmark doctor` lists it, or `simulated`."""
    rate: int = Field(default=48000, ge=16000, le=192000)
    """Samples per second."""


class DisplaySettings(Settings):
    screen: int = Field(default=0, ge=0)
    """Which monitor the participant sees, counted from 0."""
    fullscreen: bool = True
    simulated: bool = False
    """Open no window."""


class InputSettings(Settings):
    simulated: bool = False
    """Let a simulated participant answer."""
    keys: dict[str, str] = Field(default_factory=dict)
    """What a key or button-box code stands for, such as `f1: space`."""
