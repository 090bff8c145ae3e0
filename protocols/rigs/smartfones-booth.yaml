# For music-attention: mBrainTrain Smartfones, which are headphones and headset in one.
# Copy this file, and change the sound card, the screen and the mains frequency to those of your room.
name: smartfones-booth
line_frequency: 60
lsl: {scope: machine} # network, if a phone or tablet sends the stream
audio: {device: Headphones} # as `earmark doctor` lists it
display: {screen: 1, fullscreen: true}
eeg:
  adapter: lsl
  stream: {type: EEG} # add its name, which `earmark doctor` shows
  profile: smartfones
