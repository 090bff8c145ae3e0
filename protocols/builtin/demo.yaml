# A few seconds of stream segregation, to see Earmark at work. It is not a published study.
format_version: 1
name: demo
title: A short demonstration (not a published study)

headset: # what a pilot simulates; a real session records what the rig delivers
  channels: [Fp1, Fp2, F3, Fz, F4, C3, Cz, C4, P5, Pz, P6, Oz]
  rate: 250
  reference: right earlobe

ceiling_dba: 85 # nothing plays if a sound is louder

tasks:
  - label: demo
    paradigm: stream-segregation
    settings:
      blocks: 1 # with one set per stream
      set_duration: 11 s
      streams:
        - {name: low, standard: C4, deviant: G4}
        - {name: high, standard: E6, deviant: B6}
      tone_duration: 150 ms
      onset_interval: 250 ms
      deviant_share: 0.18
      count_spread: 1
      ear: both
      level_dba: 65
      example: false
      confirm_ready: false
      cue_duration: 1.5 s
      fixation_duration: 500 ms
      feedback: true
      feedback_duration: 1.5 s
      text:
        instructions: >-
          You will hear two streams of piano tones at once: low and high.
          Each repeats one tone, and now and then plays a higher one instead.


          Follow only the stream that is named, and count its higher tones.
