"""A participant who reads instructions, types answers and makes mistakes."""

import random

from ...plan.keys import STOP_KEY
from ...plan.steps import AskChoice, AskNumber, Confirm, Question
from ...plan.wording import Keys
from ..interfaces import Clock, Input, Press

_KEY_INTERVAL_S = 0.25


class SimulatedParticipant:
    """Answers through the same presses as a person. Of the `window`'s own keys only Esc gets through."""

    has_keyboard = True

    def __init__(self, clock: Clock, window: Input, *, keys: Keys, seed: int) -> None:
        self._clock = clock
        self._window = window
        self._keys = keys
        self._rng = random.Random(f"participant {seed}")
        self._lapse_rate = self._rng.uniform(0.05, 0.25)
        self._coming: list[Press] = []

    def take_keyboard(self) -> None:
        """It needs none."""

    def expect(self, prompt: Question | Confirm) -> None:
        start = self._clock.now() + self._rng.uniform(0.5, 1.4)
        match prompt:
            case Confirm():
                self._coming = [Press(start + 0.6, key=self._keys.go_on[0])]
            case AskChoice():
                self._coming = [Press(start, option=self._choose(prompt))]
            case AskNumber():
                keys = [*str(self._count(prompt)), self._keys.submit[0]]
                self._coming = [Press(start + index * _KEY_INTERVAL_S, key=key) for index, key in enumerate(keys)]

    def poll(self) -> list[Press]:
        now = self._clock.now()
        due = [press for press in self._coming if press.time <= now]
        del self._coming[: len(due)]
        return [press for press in self._window.poll() if press.key == STOP_KEY] + due

    def _lapses(self) -> bool:
        return self._rng.random() < self._lapse_rate

    def _choose(self, question: AskChoice) -> str:
        others = [option.value for option in question.options if option.value != question.expected]
        if question.expected is None or (others and self._lapses()):
            return self._rng.choice(others)
        return question.expected

    def _count(self, question: AskNumber) -> int:
        if question.expected is None:
            return self._rng.randint(1, 9)
        if not self._lapses():
            return question.expected
        # Long counts go further astray.
        miss = question.tolerance + self._rng.randint(1, 1 + question.expected // 10)
        return (
            question.expected - miss
            if miss <= question.expected and self._rng.random() < 0.7
            else question.expected + miss
        )
