# The motion and pulse streams share the name. muse-lsl stamps in Unix time unless it is given --lsltime.
format_version: 1
manufacturer: InteraXon
model: Muse
stream: {name: Muse, type: EEG}
default_labels:
  - [TP9, AF7, AF8, TP10, Right AUX]
  - [TP9, AF7, AF8, TP10]
unit: uV
reference: Fpz
unix_stamps: true
channels:
  "*AUX*": MISC
