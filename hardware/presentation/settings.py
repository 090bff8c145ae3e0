"""The `audio`, `display` and `input` sections of a rig."""

from typing import Literal, Self

from pydantic import Field, field_validator, model_validator

from ...plan.keys import key_name
from ...plan.settings import PositiveSeconds, Settings
from ...plan.sound import DEFAULT_RATE

SIMULATED = "simulated"


Corner = Literal["top-left", "top-right", "bottom-left", "bottom-right"]


class Loopback(Settings):
    """Where the cable from the first output leads, for `earmark timing`."""

    input: int | None = Field(default=None, ge=1, le=256)
    """An input of the same sound card, counted from 1."""
    eeg_channel: str | None = None
    """A channel of the amplifier, such as AUX_1."""

    @model_validator(mode="after")
    def _one_end(self) -> Self:
        if (self.input is None) == (self.eeg_channel is None):
            raise ValueError("give either `input`, such as 1, or `eeg_channel`, such as AUX_1")
        return self


class AudioSettings(Settings):
    device: str
    """The sound card's name as `earmark doctor` lists it, or `simulated`."""
    api: str | None = None
    """Part of an audio API's name, such as WASAPI. By default the most trusted one that offers the card."""
    rate: int = Field(default=DEFAULT_RATE, ge=16000, le=192000)
    """Samples per second."""
    exclusive: bool = False
    """Keep other programs off the card, and bypass the system's mixer."""
    latency: PositiveSeconds = Field(default=0.04, le=0.5)
    """How much sound the card is asked to hold. More guards against underruns and leaves markers as exact."""
    loopback: Loopback | None = None


class DisplaySettings(Settings):
    screen: int = Field(default=0, ge=0)
    """Which monitor the participant sees, counted from 0."""
    fullscreen: bool = True
    text_scale: float = Field(default=1, ge=0.5, le=3)
    """Enlarges text, for a far screen or weak eyes."""
    font: str | None = None
    """An installed font family. Characters that it lacks come from other fonts."""
    photodiode: Corner | None = None
    """A black square in this corner, which is white on the flip of each visual event."""
    simulated: bool = False
    """Open no window."""


class ButtonBoxSettings(Settings):
    """A box on a serial port. One that acts as a USB keyboard needs only `keys`."""

    port: str
    """Such as COM4 or /dev/ttyUSB0."""
    baud: int = Field(default=115200, gt=0, le=12_000_000)
    kind: Literal["byte", "cedrus"] = "byte"
    """`byte`: each byte but 0 is a press. `cedrus`: a response pad in XID mode."""


class InputSettings(Settings):
    simulated: bool = False
    """Let a simulated participant answer."""
    keys: dict[str, str] = Field(default_factory=dict)
    """What a key or button-box code stands for, such as `f1: space` or `button-3: return`."""
    button_box: ButtonBoxSettings | None = None
    take_focus: bool = True
    """Take the keyboard back from other windows whenever the participant is asked something."""

    @field_validator("keys")
    @classmethod
    def _as_the_window_names_them(cls, keys: dict[str, str]) -> dict[str, str]:
        return {key_name(pressed): key_name(meant) for pressed, meant in keys.items()}
