"""XDF, clock alignment and BIDS."""
