# For stream-segregation: 64 BrainAmp channels and a TriggerBox.
# Copy this file, and change the sound card, the screen and the mains frequency to those of your room.
name: brainamp-booth
line_frequency: 50
lsl: {scope: machine} # network, if the amplifier has a computer of its own
audio: {device: Headphones} # as `earmark doctor` lists it
display: {screen: 1, fullscreen: true}
eeg:
  adapter: lsl
  profile: brainamp
  reference: right earlobe
  ground: left earlobe
triggers: {adapter: triggerbox, port: COM3}
