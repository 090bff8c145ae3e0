"""EEG and marker streams over LSL. An adapter in another package needs only the names listed here."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ..signals import Channel, Layout

__all__ = ["Channel", "Layout"]


def __getattr__(name: str) -> Any:
    """Imported late, so that the recorder process starts without pydantic."""
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from .. import signals

    return getattr(signals, name)
