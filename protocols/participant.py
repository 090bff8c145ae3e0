"""What a protocol asks about each participant, for participants.tsv. Nothing that names a person gets in."""

import math
import re
from collections.abc import Mapping
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import AfterValidator, Field

from ..files.yaml.nodes import fold
from ..plan import InputError, Settings
from ..plan.errors import raise_all
from ..plan.hints import choice_hint
from ..plan.numbers import plain_number
from ..plan.sound import Cell

if TYPE_CHECKING:
    from .model import Protocol

OLDEST_AGE = 89  # BIDS records anyone older as 89, since a great age can identify a person
_IMPOSSIBLE_AGE = 125
_MAX_TEXT_LENGTH = 200
_WHOSE = (
    "first|last|full|given|family|middle|maiden|nick|sur|fore|user|real|legal|participant|subject|patient|child|your"
)
_IDENTIFYING = re.compile(
    rf"^names?(_|\d*$)|({_WHOSE}|vor|nach)(_?s)?_?name|birth|geburt|naissance"
    r"|(^|_)(initials|nom|prenom|nombre|dob|born|b_?day|e_?mail|(tele)?phone|address|post_?code|zip(_?code)?|ssn)(_|$)"
)
_MONTH = r"(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*\.?"
_DATE_OR_EMAIL = re.compile(
    rf"\d{{1,4}}([-./])\d\d?\1\d{{2,4}}|{_MONTH}[ -](\d\d?\w*,? )?(19|20)\d\d|\S@\S+\.\w", re.IGNORECASE
)


class ParticipantField(Settings):
    description: str = ""
    """What is asked, for the operator and for participants.json."""
    type: Literal["text", "integer", "number"] = "text"
    levels: dict[str, str] = Field(default_factory=dict)
    """The allowed answers, each with its meaning."""
    units: str | None = None
    required: bool = False
    """A session does not start without it."""


_STANDARD_FIELDS = {
    "age": ParticipantField(description=f"Age, capped at {OLDEST_AGE}", type="number", units="year"),
    "sex": ParticipantField(description="Sex", levels={"female": "Female", "male": "Male", "other": "Other"}),
    "handedness": ParticipantField(
        description="Handedness", levels={"left": "Left", "right": "Right", "ambidextrous": "Ambidextrous"}
    ),
}


def _is_identifying(name: str) -> bool:
    words = fold(re.sub("(?<=[a-z])(?=[A-Z])", "_", name))
    return bool(_IDENTIFYING.search(words.replace("assigned_at_birth", "").replace("sex_at_birth", "")))


def _check_name(name: str) -> str:
    if _is_identifying(name):
        raise ValueError(
            f"'{name}' would identify a person in a dataset that is meant to be shared. "
            "Keep names, birth dates and contact details elsewhere, and ask for `age`"
        )
    if not re.fullmatch("[a-z][a-z0-9_]*", fold(name)) or fold(name) == "participant_id":
        raise ValueError(f"'{name}' cannot be a column of participants.tsv. Use a word such as musical_training")
    return fold(name)


def _with_standard_fields(fields: dict[str, ParticipantField]) -> dict[str, ParticipantField]:
    return {
        name: _STANDARD_FIELDS.get(name, field).model_copy(update=field.model_dump(exclude_unset=True))
        for name, field in fields.items()
    }


ParticipantFields = Annotated[
    dict[Annotated[str, AfterValidator(_check_name)], ParticipantField], AfterValidator(_with_standard_fields)
]


def participant_values(protocol: "Protocol", given: Mapping[str, str]) -> dict[str, Cell]:
    """A value, or None, for each field that the protocol declares."""
    problems = [_undeclared(name, protocol) for name in given if fold(name) not in protocol.participant]
    texts = {fold(name): text.strip() for name, text in given.items()}
    values: dict[str, Cell] = {}
    for name, field in protocol.participant.items():
        try:
            values[name] = _value(name, field, texts.get(name, ""))
        except InputError as error:
            problems.append(error)
    raise_all(problems)
    return values


def participant_sidecar(protocol: "Protocol") -> dict[str, dict[str, Any]]:
    """The entries of participants.json."""
    sidecar = {}
    for name, field in protocol.participant.items():
        entry = {"Description": field.description or name, "Levels": field.levels, "Units": field.units}
        sidecar[name] = {key: value for key, value in entry.items() if value}
    return sidecar


def _undeclared(name: str, protocol: "Protocol") -> InputError:
    if _is_identifying(name):
        return InputError(f"'{name}' would identify the participant.", "Keep names and birth dates out of the dataset.")
    hint = f"{choice_hint(name, protocol.participant)} " if protocol.participant else ""
    return InputError(
        f"The protocol {protocol.name} has no participant field '{name}'.",
        f"{hint}New fields are declared under `participant:` in the protocol.",
    )


def _value(name: str, field: ParticipantField, text: str) -> Cell:
    if text.lower() in ("", "n/a"):
        if field.required:
            raise InputError(f"The participant's {name} is required.", f"Give it as --participant {name}=VALUE.")
        return None
    if _DATE_OR_EMAIL.search(text):
        raise InputError(
            f"The participant's {name} holds a date or an e-mail address, which could identify them.",
            "Leave that out; give an age in years instead of a birth date.",
        )
    if field.levels:
        return _level(name, field, text)
    if name == "age":
        return _age(text)
    if field.type != "text":
        return _number(name, text, whole=field.type == "integer")
    if len(text) > _MAX_TEXT_LENGTH:
        raise InputError(f"The participant's {name} is too long.", f"Keep it to {_MAX_TEXT_LENGTH} characters.")
    return " ".join(text.split())


def _level(name: str, field: ParticipantField, text: str) -> str:
    exact = [level for level, meaning in field.levels.items() if fold(text) in (fold(level), fold(meaning))]
    matches = exact or [level for level in field.levels if len(text) == 1 and fold(level)[:1] == fold(text) > "9"]
    if len(matches) != 1:
        raise InputError(f"'{text}' is not a value of {name}.", choice_hint(text, field.levels))
    return matches[0]


def _age(text: str) -> float:
    years = _number("age", text.removesuffix("+"), whole=False)
    if not 0 <= years <= _IMPOSSIBLE_AGE:
        raise InputError(f"'{text}' is not an age.", "Give the age in years, not the year of birth.")
    return min(years, OLDEST_AGE)


def _number(name: str, text: str, *, whole: bool) -> float:
    try:
        number = float(plain_number(text))
    except ValueError:
        number = math.nan
    if not math.isfinite(number) or (whole and not number.is_integer()):
        kind = "whole number" if whole else "number"
        raise InputError(f"The participant's {name} is '{text}', which is not a {kind}.", "Give digits only, as in 24.")
    return int(number) if number.is_integer() else number
