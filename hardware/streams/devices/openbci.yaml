# The GUI sends no labels, and electrodes can go anywhere: list them under `labels` in the rig.
# Its FFT and band-power outputs look just like EEG, so set the stream's data type to raw time series.
format_version: 1
manufacturer: OpenBCI
stream: {name: obci_eeg*}
unit: uV
