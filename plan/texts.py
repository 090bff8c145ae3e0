"""All that a participant will read, so that it can be checked against the computer's fonts."""

from collections.abc import Iterator

from .steps import AskChoice, AskNumber, Break, Confirm, Feedback, Show, Step
from .structure import Plan
from .wording import Wording


def participant_text(plan: Plan, wording: Wording) -> str:
    steps = (step for _, block in plan.blocks() for step in (*block.steps(), block.break_after) if step)
    texts = (*wording.model_dump().values(), *(text for step in steps for text in _texts(step)))
    return "\n".join(dict.fromkeys(texts))


def _texts(step: Step) -> Iterator[str]:
    match step:
        case Show():
            yield step.view.text
        case Confirm() | Break() | AskNumber():
            yield step.text
        case AskChoice():
            yield from (step.text, *(option.label for option in step.options))
        case Feedback():
            yield from (step.correct_text, step.wrong_text)
