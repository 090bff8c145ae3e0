"""What each kind of trigger interface needs, and how long its pulses must be."""

import math
from dataclasses import dataclass

from ...plan.errors import InputError
from ..plugins import TRIGGER_ADAPTERS, installed
from .settings import AUDIO, TriggerSettings

# An amplifier is sure to see a level only if that lasts longer than one of its samples.
_EEG_SAMPLES = 2


@dataclass(frozen=True)
class Adapter:
    baud: int | None = 115200
    """None unless it is on a serial port."""
    high_s: float = 0.005
    low_s: float = 0.002
    bits: int = 8
    fixed_width: bool = False
    ends_pulses: bool = False
    """The device returns to zero by itself."""
    boot_s: float = 0.0


BUILTIN_ADAPTERS = {
    "serial": Adapter(),
    "triggerbox": Adapter(baud=2_000_000),
    "biosemi": Adapter(high_s=0.008, fixed_width=True, ends_pulses=True),
    "arduino": Adapter(boot_s=2.0),  # opening the port restarts the board
    "cedrus": Adapter(bits=16, ends_pulses=True),
    "parallel": Adapter(baud=None, high_s=0.01, low_s=0.01),
    AUDIO: Adapter(baud=None, high_s=0.01, low_s=0.01, bits=16),
}
_FROM_A_PACKAGE = Adapter(baud=None, bits=16)


@dataclass(frozen=True)
class PulseShape:
    high_s: float
    low_s: float

    @property
    def slot_s(self) -> float:
        """The least time from one pulse to the next."""
        return self.high_s + self.low_s

    def slot_samples(self, rate: int) -> int:
        return round(self.slot_s * rate)


def find_adapter(settings: TriggerSettings) -> Adapter:
    """The rig's adapter, once its settings have been found to suit it."""
    name = settings.adapter
    if name not in BUILTIN_ADAPTERS and name not in installed(TRIGGER_ADAPTERS):
        known = ", ".join([*BUILTIN_ADAPTERS, *installed(TRIGGER_ADAPTERS)])
        raise InputError(f"There is no trigger adapter '{name}'.", f"Set triggers.adapter to one of: {known}.")
    adapter = BUILTIN_ADAPTERS.get(name, _FROM_A_PACKAGE)
    if adapter.baud and not settings.port:
        raise InputError(f"The trigger adapter {name} needs a port.", "Set triggers.port, such as COM3.")
    if settings.bits > adapter.bits:
        raise InputError(
            f"The trigger adapter {name} has {adapter.bits} lines, not {settings.bits}.", "Lower triggers.bits."
        )
    return adapter


def pulse_shape(settings: TriggerSettings, eeg_rate: float | None) -> PulseShape:
    adapter = find_adapter(settings)
    least_s = math.ceil(_EEG_SAMPLES * 1000 / eeg_rate) / 1000 if eeg_rate else 0.0  # devices count whole ms
    if adapter.fixed_width and settings.pulse not in (None, adapter.high_s):
        raise InputError(
            f"The trigger adapter {settings.adapter} always sends pulses of {adapter.high_s * 1000:g} ms.",
            "Leave triggers.pulse out.",
        )
    high_s = adapter.high_s if adapter.fixed_width else settings.pulse or max(adapter.high_s, least_s)
    if eeg_rate and high_s < _EEG_SAMPLES / eeg_rate:
        raise InputError(
            f"Trigger pulses of {high_s * 1000:g} ms can slip between EEG samples at {eeg_rate:g} Hz.",
            f"Record at {_EEG_SAMPLES / high_s:.0f} Hz or more"
            + ("." if adapter.fixed_width else f", or set triggers.pulse to {least_s * 1000:g} ms or more."),
        )
    return PulseShape(high_s, max(adapter.low_s, least_s))
