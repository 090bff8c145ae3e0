# A room with no hardware at all, for training and for trying things.
name: simulated
line_frequency: 50
lsl: {scope: machine}
audio: {device: simulated}
display: {simulated: true}
input: {simulated: true}
eeg: {adapter: simulated}
