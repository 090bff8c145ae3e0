"""The `triggers` section of a rig."""

from typing import Literal, Self

from pydantic import Field, model_validator

from ...plan.settings import PositiveSeconds, Settings

AUDIO = "audio"


class StreamTrack(Settings):
    streams: tuple[str, ...] = Field(min_length=1)
    """Pulses for the events of these streams: a deviant at `level`, any other at half of it."""


Track = Literal["mono", "pulse", "code"] | StreamTrack


class TriggerSettings(Settings):
    adapter: str
    """serial, triggerbox, biosemi, arduino, cedrus, parallel, audio, or one that an installed package offers."""
    port: str | None = None
    """Such as COM3 or /dev/ttyUSB0; for a parallel port, 0x378 or /dev/parport0."""
    baud: int | None = Field(default=None, gt=0, le=12_000_000)
    """The adapter's own unless one is given."""
    pulse: PositiveSeconds | None = Field(default=None, le=1)
    """How long a pulse lasts. By default the adapter's usual width, and at least two EEG samples."""
    bits: int = Field(default=8, ge=1, le=16)
    """How many lines are wired to the amplifier. With 1, every event is sent as code 1."""
    tracks: tuple[Track, ...] = Field(default=(), max_length=62)
    """For `audio`: what the card's outputs carry from the third on. By default one `pulse` track."""
    level: float = Field(default=0.8, gt=0, le=1)
    """For `audio`: the height of a pulse, with full scale at 1."""
    options: dict[str, str] = Field(default_factory=dict)
    """For an adapter from another package."""

    @model_validator(mode="after")
    def _fits_adapter(self) -> Self:
        if self.tracks and self.adapter != AUDIO:
            raise ValueError("`tracks` belongs to the adapter `audio`")
        if self.port and self.adapter == AUDIO:
            raise ValueError("the adapter `audio` uses the rig's sound card, and takes no `port`")
        return self

    @property
    def audio_tracks(self) -> tuple[Track, ...]:
        return (self.tracks or ("pulse",)) if self.adapter == AUDIO else ()
