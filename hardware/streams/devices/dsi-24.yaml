# The trigger and the three spare inputs claim to be EEG. The montage can be changed, so the rig states the reference.
format_version: 1
manufacturer: Wearable Sensing
model: DSI-24
stream: {name: WS-default}
default_labels:
  - [P3, C3, F3, Fz, F4, C4, P4, Cz, Pz, Fp1, Fp2, T3, T5, O1, O2, X3, X2, F7, F8, X1, A2, T6, T4, TRG]
unit: uV
channels:
  X1: MISC
  X2: MISC
  X3: MISC
  TRG: TRIG
