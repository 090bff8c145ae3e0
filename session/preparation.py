"""From a request to the plan that will run, refusing all that can be refused before a device is opened."""

import hashlib
from dataclasses import dataclass, replace

from ..dataset.sittings import Sitting, check_root, find_sittings
from ..hardware.presentation.settings import SIMULATED, AudioSettings
from ..hardware.rig import Rig
from ..hardware.room import simulated_parts
from ..hardware.streams.settings import EegSettings
from ..plan.codes import CodeTable, code_table
from ..plan.errors import InputError
from ..plan.labels import clean_label
from ..plan.selection import Selection
from ..plan.sound import Cell
from ..plan.structure import Plan
from ..protocols.participant import participant_values
from ..protocols.planning import build_plan, plan_digest
from .request import Request
from .resume import History, is_running, read_history, remaining, resumable

_DEFAULT_RATE = AudioSettings(device=SIMULATED).rate


@dataclass(frozen=True)
class Prepared:
    request: Request
    """With clean labels, and a rig whose simulated headsets are filled in."""
    plan: Plan
    """All that the session covers."""
    to_do: Plan
    """What earlier sittings have left of it."""
    codes: CodeTable
    digest: str
    participant: dict[str, Cell]
    history: History
    previous: Sitting | None
    """The sitting that is being resumed."""


def prepare(request: Request) -> Prepared:
    request = _with_clean_labels(request)
    sittings = find_sittings(request.out, request.subject, request.session)
    previous = _sitting_to_resume(request, sittings) if request.resume else None
    if previous:
        request = _as_before(request, previous)
    rate = request.rig.audio.rate if request.rig.audio else _DEFAULT_RATE
    whole = build_plan(request.protocol, subject=request.subject, session=request.session, seed=request.seed, rate=rate)
    plan = request.selection.apply(whole)
    _check_rig(request, plan)
    digest = _digest(request, whole)
    history = read_history(_sittings_of_everyone(request))
    if previous:
        _check_unchanged(previous, digest, rate)
    _check_nothing_is_overwritten(request, plan, digest)
    if simulated_parts(request.rig):
        # A real rig may yet turn out to carry a simulated stream, so it is checked once its streams are known.
        check_subjects(request, simulated=True)
    return Prepared(
        request=replace(request, rig=_with_listeners(request, whole.seed)),
        plan=plan,
        to_do=remaining(plan, history.finished),
        codes=code_table(whole),
        digest=digest,
        participant=_participant(request, previous),
        history=history,
        previous=previous,
    )


def check_subjects(request: Request, *, simulated: bool) -> None:
    for subject in request.subjects:
        check_root(request.out, simulated=simulated, subject=subject, session=request.session)


def _with_clean_labels(request: Request) -> Request:
    request = replace(
        request,
        subject=clean_label("subject", request.subject),
        session=None if request.session is None else clean_label("session", request.session),
        also_subjects=tuple(clean_label("subject", label) for label in request.also_subjects),
    )
    if len({subject.lower() for subject in request.subjects}) < len(request.subjects):
        raise InputError("Two headsets have the same subject.", "Give each its own label.")
    if request.override is not None and not request.override.strip():
        raise InputError("--override has no reason.", "Say why; the reason is stored with the data.")
    return request


def _check_rig(request: Request, plan: Plan) -> None:
    rig = request.rig
    if rig.eeg is None:
        raise InputError(
            f"The rig {rig.name} has no `eeg` section.",
            "Add one, such as `eeg: {adapter: lsl, stream: {name: NAME}}`; `earmark doctor` lists the streams.",
        )
    if rig.audio is None and next(plan.sounds(), None):
        raise InputError(
            f"The rig {rig.name} has no `audio` section.",
            "Add one, such as `audio: {device: NAME}`; `earmark doctor` lists the devices.",
        )
    if len(request.also_subjects) != len(rig.more_headsets):
        raise InputError(
            f"The rig {rig.name} has {1 + len(rig.more_headsets)} headset(s), for {len(request.subjects)} subject(s).",
            "Give one --also-subject for each entry of `more_headsets`.",
        )


def _digest(request: Request, whole: Plan) -> str:
    """Covers all that a participant meets: the plan, and the protocol's shared texts and keys."""
    shared = request.protocol.model_dump_json(include={"name", "wording", "keys"})
    return hashlib.sha256((plan_digest(whole) + shared).encode()).hexdigest()


def _sittings_of_everyone(request: Request) -> list[Sitting]:
    found = (find_sittings(request.out, subject, request.session) for subject in request.subjects)
    sittings = list({sitting.folder: sitting for each in found for sitting in each}.values())
    if any(map(is_running, sittings)):
        raise InputError(f"A session of {_who(request)} is running right now.", "Stop it first, or let it finish.")
    return sittings


def _sitting_to_resume(request: Request, sittings: list[Sitting]) -> Sitting:
    candidates = resumable(sittings)
    if not candidates:
        raise InputError(
            f"{request.out} holds no session of {_who(request)} to resume.",
            "Check --out, --subject and --session, or leave out --resume to start one.",
        )
    same = [sitting for sitting in candidates if sitting.manifest.protocol == request.protocol.name]
    return (same or candidates)[-1]


def _as_before(request: Request, previous: Sitting) -> Request:
    manifest = previous.manifest
    if request.seed not in (None, manifest.seed):
        raise InputError(f"The session began with the seed {manifest.seed}.", "Leave out --seed to resume it.")
    if request.subjects != previous.subjects and (request.also_subjects or request.subject != manifest.subject):
        raise InputError(
            f"The session began with the subjects {', '.join(previous.subjects)}.", "Name them in that order."
        )
    selection = manifest.selection if request.selection == Selection() else request.selection
    return replace(request, seed=manifest.seed, selection=selection, also_subjects=previous.subjects[1:])


def _check_unchanged(previous: Sitting, digest: str, rate: int) -> None:
    if digest == previous.manifest.plan_digest:
        return
    if (before := previous.manifest.audio.get("rate")) != rate:
        raise InputError(f"The session began with sound at {before} Hz, not {rate}.", "Set the rig's audio rate back.")
    raise InputError(
        "The protocol, or a file that it uses, has changed since this session began, so it cannot be resumed.",
        f"Resume with the stored copy, {previous.folder / 'protocol.yaml'}, and the files as they were; "
        "or start anew under another --subject or --session.",
    )


def _check_nothing_is_overwritten(request: Request, plan: Plan, digest: str) -> None:
    for subject in request.subjects:
        sittings = find_sittings(request.out, subject, request.session)
        others = [sitting for sitting in sittings if not (request.resume and sitting.manifest.plan_digest == digest)]
        recorded = {label.lower() for label in read_history(others).recorded_tasks}
        journalled = read_history(sittings).last_run
        folder = request.out / f"sub-{subject}" / (f"ses-{request.session}" if request.session else "")
        for task in plan.tasks:
            # A published copy has no sourcedata to say what it holds.
            unexplained = task.label not in journalled and any(folder.glob(f"eeg/*_task-{task.label}_*"))
            if task.label.lower() in recorded or unexplained:
                raise InputError(
                    f"{request.out} already holds the task {task.label} of {_who(request, subject)}, "
                    "and a recording is never overwritten.",
                    "Use another --subject, --session or --out; or add --resume to go on with an unfinished session.",
                )


def _participant(request: Request, previous: Sitting | None) -> dict[str, Cell]:
    if previous and not request.participant:
        return previous.manifest.participant
    # Nobody sits in the chair of a simulated participant, so no field is required.
    if request.rig.input.simulated and not request.participant:
        return {}
    return participant_values(request.protocol, request.participant)


def _with_listeners(request: Request, seed: int) -> Rig:
    """Give each simulated headset the study's montage, the room's mains and a listener of its own."""
    rig = request.rig

    def filled(eeg: EegSettings, index: int) -> EegSettings:
        if eeg.adapter != SIMULATED:
            return eeg
        simulation = eeg.simulation
        changes = {
            "headset": simulation.headset or request.protocol.headset,
            "seed": seed + index if simulation.seed is None else simulation.seed,
            "mains_hz": rig.line_frequency or simulation.mains_hz,
        }
        return eeg.model_copy(update={"simulation": simulation.model_copy(update=changes)})

    assert rig.eeg is not None
    more = tuple(filled(eeg, index) for index, eeg in enumerate(rig.more_headsets, start=1))
    return rig.model_copy(update={"eeg": filled(rig.eeg, 0), "more_headsets": more})


def _who(request: Request, subject: str | None = None) -> str:
    return f"sub-{subject or request.subject}" + (f" ses-{request.session}" if request.session else "")
