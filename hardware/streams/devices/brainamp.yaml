# In raw mode each channel states its own microvolts per count, which is applied.
format_version: 1
manufacturer: Brain Products
model: BrainAmp
stream: {name: BrainAmpSeries*, type: EEG}
channels:
  triggerStream: TRIG
