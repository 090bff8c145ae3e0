"""Asking how many there were."""

from ...plan import AskNumber, Feedback, Settings, Sound, Step
from .fields import Count, FeedbackText, Named, Pause, TargetText


class CountingText(Settings):
    question: TargetText
    correct: FeedbackText = "There were {expected}. Well done!"
    """Feedback on a right count; may hold {response} and {expected}."""
    wrong: FeedbackText = "You counted {response}. There were {expected}."
    """Feedback on a wrong count; may hold {response} and {expected}."""


class Counting(Settings):
    count_tolerance: Count = 0
    """A count that is off by no more than this is correct."""
    feedback: bool = False
    """Tell the participant whether each count was right."""
    feedback_duration: Pause = 2.0

    def count_steps(
        self, text: CountingText, target: Named, expected: int, *, practice: bool = False
    ) -> tuple[Step, ...]:
        """The question and its feedback. Practice always has feedback."""
        question = AskNumber(target.fill(text.question), expected, self.count_tolerance)
        if practice or self.feedback:
            return question, Feedback(self.feedback_duration, text.correct, text.wrong)
        return (question,)


def count_deviants(sound: Sound, stream: str) -> int:
    return sum(event.trial_type == "deviant" and event.stream == stream for event in sound.events)
