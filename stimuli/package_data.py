"""Third-party data that other packages ship: the default SoundFont, KEMAR and the chorales."""

import importlib.util
from pathlib import Path

from ..plan import RunError


def packaged_path(package: str, relative: str) -> Path:
    """Found without importing the package, which is slow, and in slab's case fails without PortAudio."""
    spec = importlib.util.find_spec(package)
    if spec is None or spec.origin is None or not (path := Path(spec.origin).parent / relative).exists():
        raise RunError(f"The package {package} with its {relative} is not installed.", "Install Earmark again.")
    return path
