"""The closed loop: a stored model, and decisions on live EEG."""
