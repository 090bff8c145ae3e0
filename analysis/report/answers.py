"""How the participant answered, by task and question."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...plan.structure import PRACTICE
from ..behaviour import responses_in
from ..runs import Run


@dataclass(frozen=True)
class AnswerSummary:
    task: str
    question: str
    n: int
    correct: float | None
    count_error: float | None
    """For counts: the median miss, as a share of the right count."""
    mean: float | None
    """For ratings."""
    median_time_s: float


def summarise_answers(runs: Sequence[Run]) -> list[AnswerSummary]:
    if not runs:
        return []
    answers = pd.concat([responses_in(_counted(run.events)).assign(task=run.task) for run in runs])
    groups = answers.groupby(["task", "question"], sort=False)
    return [_summary(task, question, part) for (task, question), part in groups]


def _counted(events: pd.DataFrame) -> pd.DataFrame:
    return events[(events["trial_status"] == "done") & (events["condition"] != PRACTICE)]


def _summary(task: str, question: str, answers: pd.DataFrame) -> AnswerSummary:
    scored, given = answers["correct"].dropna(), answers["answer"]
    misses = (answers["error"] / answers["expected"].clip(lower=1)).dropna()
    return AnswerSummary(
        task=task,
        question=question,
        n=len(answers),
        correct=float(scored.mean()) if len(scored) else None,
        count_error=float(misses.median()) if len(misses) else None,
        mean=float(given.mean()) if given.notna().all() and not len(scored) else None,
        median_time_s=float(answers["response_time"].median()),
    )
