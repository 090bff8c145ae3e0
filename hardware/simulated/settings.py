"""What a simulated headset is like."""

from pydantic import Field

from ...plan.settings import Settings


class Headset(Settings):
    """The headset that a study was designed for. Pilots simulate it."""

    channels: tuple[str, ...] = ("Fp1", "Fp2", "F3", "Fz", "F4", "C3", "Cz", "C4", "P3", "Pz", "P4", "Oz")
    """10-05 electrode names."""
    rate: float = Field(default=250, ge=64, le=20000)
    """Samples per second."""
    reference: str | None = None


class SimulationSettings(Settings):
    headset: Headset | None = None
    """The protocol's headset unless one is given here."""
    effect: float = Field(default=1, ge=0, le=100)
    """Scales the effect of attention; 0 leaves no trace of it."""
    seed: int | None = None
    """Picks the listener. The session's seed unless one is given here."""
