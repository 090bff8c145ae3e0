# For music-oddball: 64 Brain Products active electrodes, and six audio tracks.
# Copy this file, and change the sound card, the screen and the mains frequency to those of your room.
name: actichamp-booth
line_frequency: 50
lsl: {scope: machine}
audio: {device: Multichannel} # as `earmark doctor` lists it; it needs six outputs
display: {screen: 1, fullscreen: true}
eeg:
  adapter: lsl
  profile: actichamp
  reference: left mastoid
  ground: forehead
triggers: # outputs 3 to 6 go to the amplifier's AUX inputs
  adapter: audio
  tracks:
    - mono
    - {streams: [drums, flute, tones]}
    - {streams: [bass]}
    - {streams: [keyboard, piano]}
