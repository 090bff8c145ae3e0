"""What the runner itself shows to participants, and the keys it listens for. A protocol can replace both."""

from .settings import Settings


class Wording(Settings):
    go_on: str = "Press the space bar to go on"
    """Under instructions and at the end of a break."""
    type_number: str = "Type a number, then press Enter"
    """Under a question that takes a number."""
    choose: str = "Click your answer"
    """Under a question with options."""
    time_left: str = "{minutes}:{seconds} left"
    """Counts down during a break."""
    practice_again: str = "Let's practise once more."
    """Before practice is repeated."""
    please_wait: str = "One moment, please."
    """While a recording is started or saved."""
    paused: str = "The session is paused. Please sit still; it will go on shortly."
    """While the operator, or a lost signal, holds the session."""
    finished: str = "That is all. Thank you!"
    """After the last block."""


class Keys(Settings):
    go_on: tuple[str, ...] = ("space",)
    """Leave instructions and breaks."""
    submit: tuple[str, ...] = ("return",)
    """Hand in a typed number."""
    erase: tuple[str, ...] = ("backspace",)
    """Take back a digit."""


def fill(template: str, **values: object) -> str:
    """Put values in for {names}. Other braces are the writer's own text, and stay."""
    for name, value in values.items():
        template = template.replace(f"{{{name}}}", str(value))
    return template
