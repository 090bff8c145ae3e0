# Three interleaved streams of piano tones in the right ear. The participant counts one stream's deviants.
format_version: 1
name: stream-segregation
title: Auditory stream segregation (Kanoh and Kojima)
references:
  - Kanoh S, Kojima S. Evaluation of auditory BCI system based on stream segregation.

headset: # what a pilot simulates; a real session records what the rig delivers
  channels: [
    Fp1, Fp2, AF7, AF3, AFz, AF4, AF8, F7, F5, F3, F1, Fz, F2, F4, F6, F8,
    FT9, FT7, FC5, FC3, FC1, FCz, FC2, FC4, FC6, FT8, FT10, T7, C5, C3, C1, Cz,
    C2, C4, C6, T8, TP9, TP7, CP5, CP3, CP1, CPz, CP2, CP4, CP6, TP8, TP10, P7,
    P5, P3, P1, Pz, P2, P4, P6, P8, PO7, PO3, POz, PO4, PO8, O1, Oz, O2]
  rate: 1000
  reference: right earlobe

ceiling_dba: 85 # nothing plays if a sound is louder

participant:
  age: {}
  sex: {}
  handedness: {}

tasks:
  - label: streamsegregation
    paradigm: stream-segregation
    settings:
      blocks: 2 # each has one set per stream, attended in the order below
      set_duration: 300 s
      # A sound is a piano note, a frequency (500 Hz), {notes: C3, instrument: marimba},
      # or a cut from your own file: {file: drop.wav, start: 0 s, duration: 150 ms}.
      streams:
        - {name: low, standard: C3, deviant: G3}
        - {name: middle, standard: D5, deviant: A5}
        - {name: high, standard: E7, deviant: B7}
      tone_duration: 150 ms
      ramp: 10 ms
      onset_interval: 180 ms # from one tone to the next, of any stream
      deviant_share: 0.1 # in each stream
      count_spread: 3 # up to 3 deviants more or fewer, so that the answer cannot be learnt
      min_standards_between: 1
      ear: right
      level_dba: 65
      example: true # four tones of the target before each set
      count_tolerance: 0
      feedback: false
      sound_seed: 1 # everyone hears the same six sequences, in their own order; null draws new ones
      # soundfont: my-piano.sf2
      # text: {cue: "Follow the {target} stream."}
