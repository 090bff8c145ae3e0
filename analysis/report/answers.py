"""How the participant answered, by task and question."""

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from ...plan.structure import PRACTICE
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
    rows = pd.concat([run.events.assign(task_label=run.task) for run in runs])
    rows = rows[(rows["trial_type"] == "response") & (rows["trial_status"] == "done") & (rows["condition"] != PRACTICE)]
    groups = rows.fillna({"question": "answer"}).groupby(["task_label", "question"], sort=False)
    return [_summary(task, question, answers) for (task, question), answers in groups]


def _summary(task: str, question: str, answers: pd.DataFrame) -> AnswerSummary:
    scored = answers["correct"].dropna()
    given, expected = (pd.to_numeric(answers[column], errors="coerce") for column in ("response", "expected"))
    misses = ((given - expected).abs() / expected.clip(lower=1)).dropna()
    return AnswerSummary(
        task=task,
        question=question,
        n=len(answers),
        correct=float((scored == "true").mean()) if len(scored) else None,
        count_error=float(misses.median()) if len(misses) else None,
        mean=float(given.mean()) if given.notna().all() and not len(scored) else None,
        median_time_s=float(answers["response_time"].median()),
    )
