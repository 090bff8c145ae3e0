# Turn on the sampled marker channel: it is exact, and the separate marker stream is not.
format_version: 1
manufacturer: Brain Products
model: actiCHamp
stream: {name: actiCHamp-*, type: EEG}
channels:
  AUX_*: MISC
  Markers: TRIG
  SampleCounter: {type: MISC, unit: n/a, scale: 1}
