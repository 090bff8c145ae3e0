# Neither the stream's name nor its labels are confirmed: name the stream in the rig. Labels are read from it.
format_version: 1
manufacturer: mBrainTrain
model: Smartfones
channels:
  Gyro*: {type: MISC, unit: n/a}
  Acc*: {type: MISC, unit: n/a}
  Quat*: {type: MISC, unit: n/a}
