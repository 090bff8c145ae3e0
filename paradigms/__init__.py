"""One module per trial structure. They are the models to copy for a paradigm of your own."""

from .base import Context, Paradigm

__all__ = ["Context", "Paradigm"]
