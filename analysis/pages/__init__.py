"""Self-contained HTML pages: one look, embedded figures, and users' text kept as text."""
