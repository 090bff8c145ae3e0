"""`earmark calibrate`."""

import sys
from typing import TYPE_CHECKING, Annotated, Literal

import typer

from ..options import RigOption
from ..output import JsonFlag, notify, report

if TYPE_CHECKING:
    from ...hardware.calibration import Calibration, Reference
    from ...hardware.rig import Rig
    from ...session.calibrating import PlayReference
    from ...stimuli import Ear

_Reading = Annotated[str | None, typer.Option(metavar="DBA", help="A reading already taken; that ear is not played.")]


def command(
    rig: RigOption,
    left: _Reading = None,
    right: _Reading = None,
    reference: Annotated[Literal["noise", "tone"], typer.Option(help="Pink noise, or a 1 kHz tone.")] = "noise",
    seconds: Annotated[float, typer.Option(min=0.1, max=120, help="How long the reference plays to each ear.")] = 8,
    note: Annotated[str, typer.Option(help="Headphones, meter and volume settings, for the record.")] = "",
    verify: Annotated[
        bool, typer.Option("--verify", help="Only play the reference with the stored gains: expect 65 dBA.")
    ] = False,
    as_json: JsonFlag = False,
) -> None:
    """Play a reference to each ear, take a sound-level meter's readings, and store them for the rig."""
    from ...hardware.calibration import calibration_path, save_calibration
    from ...plan import InputError
    from ...protocols.loading import load_rig
    from ...session.calibrating import calibration_from, doubts_about

    loaded = load_rig(rig)
    if verify and (left or right):
        raise InputError("--verify stores nothing, so it takes no readings.", "Leave out one or the other.")
    if verify:
        calibration = _verify(loaded, seconds)
    else:
        readings = _readings(loaded, {"left": left, "right": right}, reference, seconds)
        calibration = calibration_from(loaded, reference, readings, note)
        save_calibration(calibration)
    warnings = list(doubts_about(calibration))
    for warning in warnings:
        notify(f"Warning: {warning}")
    left_db, right_db = calibration.gains_db
    result = calibration.model_dump(mode="json") | {"gain_left_db": left_db, "gain_right_db": right_db}
    text = (
        f"The rig {loaded.name} was calibrated on {calibration.date}: gain {left_db:+.1f} dB left, "
        f"{right_db:+.1f} dB right. This holds only while every volume control stays where it is."
    )
    report(result | {"file": calibration_path(loaded.name), "warnings": warnings}, text, as_json=as_json)


def _readings(rig: "Rig", given: "dict[Ear, str | None]", reference: "Reference", seconds: float) -> "dict[Ear, float]":
    from ...session.calibrating import parse_reading, reference_player

    readings = {ear: parse_reading(text) for ear, text in given.items() if text is not None}
    if len(readings) < len(given):
        with reference_player(rig, reference, seconds) as play:
            notify("Nobody should be wearing the headphones. Set the meter to A-weighting and Slow.")
            readings |= {ear: _measure(ear, play) for ear in given if ear not in readings}
    return readings


def _measure(ear: "Ear", play: "PlayReference") -> float:
    from ...plan import InputError
    from ...session.calibrating import parse_reading

    if sys.stdin.isatty():
        _ask(f"Put the meter at the {ear} ear, then press Enter.")
    while True:
        notify(f"Playing to the {ear} ear.")
        play(ear, 0.0)
        while text := _ask(f"What did the meter read at the {ear} ear, in dBA? Enter alone plays it again."):
            try:
                return parse_reading(text)
            except InputError as error:
                notify(str(error))


def _ask(question: str) -> str:
    from ...plan import InputError

    notify(question)
    if not (line := sys.stdin.readline()):
        raise InputError(
            "No reading was given, so nothing was stored.", "Type it at a terminal, or give --left and --right."
        )
    return line.strip()


def _verify(rig: "Rig", seconds: float) -> "Calibration":
    from ...plan import InputError
    from ...session.calibrating import EARS, card_of, reference_player
    from ...session.safety import rig_calibration

    card_of(rig)
    calibration, warnings = rig_calibration(rig)
    if calibration is None:
        raise InputError(*warnings)
    with reference_player(rig, calibration.reference, seconds) as play:
        for ear, gain_db in zip(EARS, calibration.gains_db, strict=True):
            if sys.stdin.isatty():
                _ask(f"Put the meter at the {ear} ear, then press Enter.")
            notify(f"Playing to the {ear} ear. The meter should read {calibration.reference_dba:g} dBA.")
            play(ear, gain_db)
    return calibration
