"""Where this computer keeps a lab's rigs, device profiles, calibrations and measured lags."""

import os
from pathlib import Path

from platformdirs import user_data_path


def home_folder() -> Path:
    chosen = os.environ.get("EARMARK_HOME")
    return Path(chosen) if chosen else user_data_path("earmark", appauthor=False)
