# A plain auditory oddball. It is not a published study: use it to try a rig, or as a start for your own.
format_version: 1
name: oddball
title: Auditory oddball (not a published study)

headset: # what a pilot simulates; a real session records what the rig delivers
  channels: [Fp1, Fp2, F3, Fz, F4, C3, Cz, C4, P3, Pz, P4, Oz]
  rate: 250
  reference: linked mastoids

ceiling_dba: 85 # nothing plays if a sound is louder

participant:
  age: {}
  sex: {}
  handedness: {}

tasks:
  - label: oddball
    paradigm: oddball
    settings:
      blocks: 2
      trials: 2 # a trial is one sequence
      tones: 100 # in each sequence
      # A sound is a frequency, a piano note (C4), {notes: C4, instrument: marimba},
      # or a cut from your own file: {file: voice.wav, start: 1.2 s, duration: 300 ms}.
      standard: 500 Hz
      deviant: 1000 Hz
      tone_duration: 100 ms
      ramp: 10 ms
      onset_interval: 800 ms
      deviant_share: 0.15
      count_spread: 2 # up to 2 deviants more or fewer, so that the answer cannot be learnt
      min_standards_between: 2
      ear: both
      level_dba: 65
      ask_count: true
      feedback: true
      # text: {question: How many high tones did you count?}
