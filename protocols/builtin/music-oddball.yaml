# Three instruments each repeat a pattern, and now and then vary it. The participant counts one instrument's deviants.
format_version: 1
name: music-oddball
title: Attention to instruments in polyphonic music (Treder et al.)
references:
  - >-
    Treder MS, Purwins H, Miklody D, Sturm I, Blankertz B (2014). Decoding auditory attention to instruments in
    polyphonic music using single-trial EEG classification. Journal of Neural Engineering 11, 026009.
    https://doi.org/10.1088/1741-2560/11/2/026009

headset: # what a pilot simulates; a real session records what the rig delivers
  channels: [
    Fp1, Fp2, AF7, AF3, AF4, AF8, F9, F7, F5, F3, F1, Fz, F2, F4, F6, F8,
    F10, FT7, FC5, FC3, FC1, FCz, FC2, FC4, FC6, FT8, T7, C5, C3, C1, Cz, C2,
    C4, C6, T8, TP7, CP5, CP3, CP1, CPz, CP2, CP4, CP6, TP8, P9, P7, P5, P3,
    P1, Pz, P2, P4, P6, P8, P10, PO7, PO3, POz, PO4, PO8, O1, Oz, O2, TP10]
  rate: 1000
  reference: left mastoid

ceiling_dba: 85 # nothing plays if a sound is louder

participant:
  age: {}
  sex: {}
  handedness: {}
  musical_training: {description: Years of musical training, type: number, units: year}

tasks:
  - label: oddball
    paradigm: oddball
    settings:
      tones: 200
      standard: 500 Hz
      deviant: 1000 Hz
      deviant_share: 0.15
      tone_duration: 100 ms
      onset_interval: 800 ms
      level_dba: 65
      sound_seed: 1 # everyone hears the same sequence

  - label: musicoddball
    paradigm: music-oddball
    settings:
      # A style's name plays the whole band; with -solo, only the cued instrument.
      blocks: [synthpop, jazz, synthpop-solo, jazz-solo, synthpop, jazz, synthpop-solo, jazz-solo, synthpop, jazz]
      cues_per_instrument: 7 # in each block
      clips: 10 # per style
      clip_duration: 40 s
      min_deviants: 3 # per instrument and clip; only counts that fit together are drawn
      max_deviants: 7
      fixation_duration: 2 s
      break_duration: 2 min
      familiarisation: true
      practice_correct: 0.8 # familiarisation repeats until this share of its counts is right
      feedback: false
      level_dba: 62 # of each instrument over both ears, before its gain_db
      sound_seed: 1 # decides the clips, which are the same for everyone
      # soundfont: my-instruments.sf2

      # A note is NAME:beats@velocity; length and velocity carry on; + joins notes that sound together.
      # For your own patterns, write  standard: {file: riff.mid, voice: Bass}  or  standard: riff.wav
      # and, for audio,  deviant: {music: riff-odd.wav, differs_at: 500 ms}.
      styles:
        - name: synthpop
          instruments:
            - name: drums
              gain_db: -3
              standard:
                instrument: drums
                bpm: 130
                notes: kick+hihat:1/2 hihat snare+hihat hihat kick+hihat hihat snare+hihat hihat
              deviant: # the first kick becomes snare and kick eighths
                notes: snare+hihat:1/2 kick+hihat snare+hihat hihat kick+hihat hihat snare+hihat hihat
            - name: bass
              gain_db: -3
              standard: {instrument: synth bass 1, bpm: 130, notes: "G2:1 r:1/2 G2 D2:3/4 r:1/4 E2:3/4 r:1/4"}
              deviant: {transpose: 5}
            - name: keyboard
              standard: {instrument: electric piano 2, bpm: 130, notes: "D5:1/2 B4:1/4 D5:3/4 E5:1/2 D5 B4 A4 G4"}
              deviant: {transpose: 5, only: [4, 5, 6]}
        - name: jazz # patterns of 3, 4 and 5 beats in D Dorian, which agree however they fall together
          micro_timing: 12 ms # each note of a pattern has its own lateness and loudness
          velocity_spread: 6
          instruments:
            - name: flute
              pan: -0.8 # left
              gain_db: -2
              standard: {instrument: flute, bpm: 120, beats_per_bar: 3, notes: "A5:2/3@84 C6:4/3@96 G5:3/4@80 r:1/4"}
              deviant: {replace: {2: E6}}
            - name: bass
              gain_db: -4
              standard: {instrument: acoustic bass, bpm: 120, beats_per_bar: 4, notes: "D2:1@104 F2@88 A2@98 C3@86"}
              deviant: {replace: {3: F3}}
            - name: piano
              pan: 0.8 # right
              standard:
                instrument: piano
                bpm: 120
                beats_per_bar: 5
                notes: D4:1@92 F4:2/3@76 A4:4/3@94 G4:1@86 F4@74
              deviant: {replace: {4: D5}}
