"""What the participants answered."""

from collections.abc import Sequence

import pandas as pd

_CORRECT = {"1": 1.0, "true": 1.0, "0": 0.0, "false": 0.0}


def responses_in(events: pd.DataFrame) -> pd.DataFrame:
    """One row per answer. `answer`, `expected` and `error` are there for answers that are numbers."""
    rows = events[(events["trial_type"] == "response") & events["response"].notna()]
    answer, expected = (
        pd.to_numeric(rows[column], errors="coerce").astype(float) for column in ("response", "expected")
    )
    return (
        rows[["question", "condition", "target"]]
        .fillna("n/a")
        .assign(
            correct=rows["correct"].str.lower().map(_CORRECT).astype(float),
            answer=answer,
            expected=expected,
            error=(answer - expected).abs(),
            response_time=rows["response_time"],
        )
    )


def summarise_responses(responses: pd.DataFrame, by: Sequence[str]) -> pd.DataFrame:
    return responses.groupby(list(by), as_index=False).agg(
        n=("correct", "size"),
        accuracy=("correct", "mean"),
        mean_answer=("answer", "mean"),
        mean_error=("error", "mean"),
        median_response_time=("response_time", "median"),
    )
