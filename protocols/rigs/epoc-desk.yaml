# For instrument-tracking: an Emotiv EPOC and headphones.
# Copy this file, and change the sound card, the screen and the mains frequency to those of your room.
name: epoc-desk
line_frequency: 60
lsl: {scope: machine}
audio: {device: Headphones} # as `earmark doctor` lists it
display: {screen: 0, fullscreen: true}
eeg:
  adapter: lsl
  stream: {name: EmotivDataStream-EEG}
  profile: emotiv-epoc
