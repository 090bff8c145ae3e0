"""The pulses that a buffer's events ask for."""

from collections.abc import Iterable

from ...plan.codes import CodeTable
from ...plan.sound import Sound, SoundEvent
from ..interfaces import SoundPulse


def pulses_for(timeline: Iterable[tuple[SoundEvent, Sound]], codes: CodeTable) -> list[SoundPulse]:
    return [
        SoundPulse(event.start_sample, codes.value_of(event.trial_type, event.stream), event.trial_type, event.stream)
        for event, _ in timeline
    ]
