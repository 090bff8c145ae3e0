"""The `triggers` section of a rig."""

from ...plan.settings import Settings


class TriggerSettings(Settings):
    adapter: str
    port: str | None = None
