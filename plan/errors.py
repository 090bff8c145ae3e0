"""The errors that users see. Each names its cause and its fix."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path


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


def each_problem(error: InputError) -> tuple[InputError, ...]:
    return error.problems if isinstance(error, InputProblems) else (error,)


def raise_all(problems: list[InputError]) -> None:
    if problems:
        raise problems[0] if len(problems) == 1 else InputProblems(problems)


def problem_at(path: Path, line: int, cause: str, fix: str = "") -> InputError:
    return InputError(f"{path}, line {line}: {cause}", fix)


def refuse_newer_format(path: Path, version: int, newest: int) -> None:
    if version > newest:
        raise InputError(
            f"{path} has format version {version}, from a newer Earmark; this one reads up to version {newest}.",
            "Upgrade Earmark.",
        )


@contextmanager
def as_validation_error() -> Iterator[None]:
    """For validators: pydantic gathers ValueErrors, each with the place of its setting."""
    try:
        yield
    except InputError as error:
        raise ValueError(str(error).removesuffix(".")) from error
