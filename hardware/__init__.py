"""One adapter per device, the simulated ones too."""
