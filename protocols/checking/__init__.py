"""What `earmark check` shows about a plan: its counts and balance, and a picture of one trial."""
