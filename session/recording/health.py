"""How a recording is doing. It has a module of its own to keep the recorder process's imports light."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Health:
    stalled: tuple[str, ...] = ()
    """Names of the sampled streams that have stopped arriving, and of the event streams whose sender has gone."""
    failure: str | None = None
    """Why nothing more can be recorded, such as a full disk or a dead recorder."""
    written_until: float = 0.0
    """Every stream sampled at 10 Hz or more has samples in the file that arrived at this time or later."""
    hint: str | None = None
    """More about a stall, such as why a stream that looks like the lost one is not taken."""
