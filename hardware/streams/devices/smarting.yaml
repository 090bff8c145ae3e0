# Labels and their order depend on the cap, so they are read from the stream.
format_version: 1
manufacturer: mBrainTrain
model: Smarting
stream: {name: Android_EEG*}
channels:
  Gyro*: {type: MISC, unit: n/a}
  Acc*: {type: MISC, unit: n/a}
  Quat*: {type: MISC, unit: n/a}
