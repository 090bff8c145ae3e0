"""The files of a BIDS dataset. All but what a lab adds by hand can be rebuilt from sourcedata/."""
