"""What a protocol may ask about each participant. No field that names a person gets in."""

import re
from typing import Annotated, Literal

from pydantic import AfterValidator, Field

from ..files.yaml.nodes import fold
from ..plan import Settings

OLDEST_AGE = 89  # BIDS records anyone older as 89, since a great age can identify a person
_WHOSE = (
    "first|last|full|given|family|middle|maiden|nick|sur|fore|user|real|legal|participant|subject|patient|child|your"
)
_IDENTIFYING = re.compile(
    rf"^names?(_|\d*$)|({_WHOSE}|vor|nach)(_?s)?_?name|birth|geburt|naissance"
    r"|(^|_)(initials|nom|prenom|nombre|dob|born|b_?day|e_?mail|(tele)?phone|address|post_?code|zip(_?code)?|ssn)(_|$)"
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


def is_identifying(name: str) -> bool:
    words = fold(re.sub("(?<=[a-z])(?=[A-Z])", "_", name))
    return bool(_IDENTIFYING.search(words.replace("assigned_at_birth", "").replace("sex_at_birth", "")))


def _check_name(name: str) -> str:
    if is_identifying(name):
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
