"""The errors that users see. Each names its cause and its fix."""

from collections.abc import Sequence


class EarmarkError(Exception):
    """A fault with a known cause, shown without a traceback."""

    def __init__(self, cause: str, fix: str = "") -> None:
        super().__init__(cause, fix)
        self.cause = cause
        self.fix = fix

    def __str__(self) -> str:
        return f"{self.cause} {self.fix}".strip()


class InputError(EarmarkError):
    """A file, setting, label or device that the user named is wrong or absent. Exit status 2."""


class RunError(EarmarkError):
    """Work that had started could not go on. Exit status 1."""


class InputProblems(InputError):
    """Several problems, found in one pass so that they can be mended in one pass."""

    def __init__(self, problems: Sequence[InputError]) -> None:
        super().__init__("\n".join(map(str, problems)))
        self.problems = tuple(problems)
        self.args = (self.problems,)  # lets the error cross a process boundary
