"""Everything that can be found out about a protocol, and about a rig for it, without opening a device."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from ..hardware.rig import Rig
from ..hardware.triggers.checking import trigger_problems, trigger_warnings
from ..plan.codes import code_table
from ..plan.errors import InputError
from ..plan.structure import Plan
from ..protocols.checking.design import Design, design_of
from ..protocols.checking.timeline import Timeline, typical_trial
from ..protocols.loading import load_protocol, load_rig
from ..protocols.model import Protocol
from ..protocols.planning import DEFAULT_RATE, build_plan
from ..protocols.reading.validation import each_problem
from .safety import Levels, playback_levels

_LONG_SESSION_S = 5 * 3600


@dataclass
class Findings:
    """Filled as far as the problems allow."""

    protocol: Protocol | None = None
    rig: Rig | None = None
    plan: Plan | None = None
    levels: Levels | None = None
    tasks: list[tuple[Design, Timeline]] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    problems: list[InputError] = field(default_factory=list)

    @contextmanager
    def noting_problems(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.problems += each_problem(error)


def check_protocol(protocol: str, rig: str | None, *, subject: str) -> Findings:
    found = Findings()
    with found.noting_problems():
        found.protocol = load_protocol(protocol)
    with found.noting_problems():
        found.rig = None if rig is None else load_rig(rig)
    if found.protocol:
        rate = found.rig.audio.rate if found.rig and found.rig.audio else DEFAULT_RATE
        with found.noting_problems():
            found.plan = build_plan(found.protocol, subject=subject, rate=rate)
    if found.protocol and found.plan:
        _check_levels(found, found.protocol, found.plan)
        _describe(found, found.plan)
        if found.rig:
            _check_triggers(found, found.protocol, found.plan, found.rig)
    return found


def _check_levels(found: Findings, protocol: Protocol, plan: Plan) -> None:
    try:
        found.levels = playback_levels(plan, found.rig, ceiling_dba=protocol.ceiling_dba)
    except InputError as error:
        found.problems += [InputError(f"{protocol.path}: {each.cause}", each.fix) for each in each_problem(error)]
    else:
        found.warnings += found.levels.warnings


def _describe(found: Findings, plan: Plan) -> None:
    for task in plan.tasks:
        design = design_of(task, plan)
        found.tasks.append((design, typical_trial(task, with_envelopes=found.levels is not None)))
        found.warnings += [*task.warnings, *design.warnings]
    if plan.seconds > _LONG_SESSION_S:
        found.warnings.append(f"The session takes {plan.seconds / 3600:.1f} hours. Check its counts and units.")


def _check_triggers(found: Findings, protocol: Protocol, plan: Plan, rig: Rig) -> None:
    # The amplifier's true rate is known only once it streams; `run` checks again with that.
    eeg_rate = ((rig.eeg and rig.eeg.simulation.headset) or protocol.headset).rate
    codes = code_table(plan)
    problems = trigger_problems(plan, codes, rig.triggers, eeg_rate=eeg_rate)
    found.problems += [InputError(f"Rig {rig.name}, with EEG at {eeg_rate:g} Hz: {p.cause}", p.fix) for p in problems]
    found.warnings += trigger_warnings(plan, codes, rig.triggers, eeg_rate=eeg_rate)
