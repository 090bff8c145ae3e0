# For beat-attention: a DSI-24 and a pair of loudspeakers.
# Copy this file, and change the sound card, the screen and the mains frequency to those of your room.
name: dsi-24-room
line_frequency: 50
lsl: {scope: machine}
audio: {device: Speakers} # as `earmark doctor` lists it
display: {screen: 1, fullscreen: true}
eeg:
  adapter: lsl
  stream: {name: WS-default}
  profile: dsi-24
  # reference: A1     as set in the headset's program
# For an audience, start each headset's program with its own stream name, and give each listener an --also-subject.
# more_headsets:
#   - {stream: {name: WS-seat-2}, profile: dsi-24}
