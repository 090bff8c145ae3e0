"""The `lsl`, `eeg` and `auxiliary` sections of a rig."""

from typing import Literal

from ...plan.settings import Settings
from ..simulated.settings import SimulationSettings


class LslSettings(Settings):
    scope: Literal["machine", "network"] = "machine"
    """Where streams are looked for."""


class StreamQuery(Settings):
    name: str | None = None
    type: str | None = None
    source_id: str | None = None
    hostname: str | None = None


class EegSettings(Settings):
    adapter: str = "lsl"
    """lsl, brainflow, replay or simulated."""
    stream: StreamQuery | None = None
    profile: str | None = None
    file: str | None = None
    """The recording that `replay` plays."""
    simulation: SimulationSettings = SimulationSettings()
