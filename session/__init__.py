"""Runner, journal, recorder, preflight and resume."""
