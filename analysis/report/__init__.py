"""The session report: one self-contained page that says whether the data are good, and what to do if not."""

from .writing import write_report as write_report
