# Three melodies from three directions. An arrow cues one; the piece plays twice; did that melody change?
format_version: 1
name: music-attention
title: Music attention with EEG headphones (An et al.)
references:
  - >-
    An WW, Shinn-Cunningham B, Gamper H, Emmanouilidou D, Johnston D, Jalobeanu M, Cutrell E, Wilson A, Chiang K-J,
    Tashev I. Decoding music attention from "EEG headphones": a user-friendly auditory brain-computer interface.

headset: # what a pilot simulates; a real session records what the rig delivers
  # Smartfones have four sensors around each ear and three on top. These positions stand in for their labels.
  channels: [FT9, T7, TP7, TP9, C3, Cz, C4, FT10, T8, TP8, TP10]
  rate: 500

ceiling_dba: 85 # nothing plays if a sound is louder

participant:
  age: {}
  sex: {}
  handedness: {}
  musical_training: {description: Years of musical training, type: number, units: year}

tasks:
  - label: musicattention
    paradigm: music-attention
    settings:
      blocks: 5 # the voices' trials are shuffled, then shared among them
      different_share: 0.5 # of each target's trials
      unattended_oddball_share: 0.5 # in both repetitions, so that the mixture does not give the answer away
      cue_duration: 1 s
      repetition_gap: 500 ms
      feedback_duration: 1 s
      familiarisation: true
      level_dba: 60 # of each voice
      # keys: {same: s, different: d} # beside the mouse
      # soundfont: my-instruments.sf2
      # sofa: my-head.sofa # MIT KEMAR otherwise

      # Four bars over C, G, Am and F. A note is NAME:beats; a length carries on; r is a rest.
      # For your own music, write  standard: {file: song.mid, voice: Piano}  or  standard: piano.wav
      # and an oddball such as  {bar: 2, transpose: 7}  or  {music: piano-odd.wav, differs_at: 2 s}.
      bars: 4
      voices:
        - name: vibraphone
          azimuth_deg: -60 # left
          trials: 28
          standard:
            instrument: vibraphone
            bpm: 120
            notes: >-
              r:1/2 G5 E5 G5:1 C6 G5:1/2 | r:1/2 B5 G5 D5:1 G5 D5:1/4 r |
              r:1/2 E5 A5 C6:1 E5 G5:1/2 | r:1/2 A5 F5 C6:1 A5 r:1/2
          oddballs:
            - {bar: 2, notes: "r:1/2 D6:1/4 B5 D6:1/2 B5 D6 B5 G5:3/4 r:1/4"}
            - {bar: 4, notes: "r:1/2 C5 F5 A5 C6:1/4 D6 F6:1 r:1/2"}
        - name: harmonica
          azimuth_deg: 0
          trials: 14
          standard:
            instrument: harmonica
            bpm: 120
            notes: >-
              E4:3/2 G4 E4:1 | D4:3/2 G4 B4:3/4 r:1/4 |
              C5:3/2 A4 B4:1 | A4:3/2 F4:2 r:1/2
          oddballs:
            - {bar: 2, notes: "B4:1/2 D5 B4 G4 D5:7/4 r:1/4"}
            - {bar: 4, notes: "C5:1/2 A4 C5 D5 C5:3/2 r:1/2"}
        - name: piano
          azimuth_deg: 60 # right
          trials: 28
          standard:
            instrument: piano
            bpm: 120
            notes: >-
              C3:1 G3 C4:3/4 C4:1/4 G3:1 | G2:1 D3 B3:3/4 A3:1/4 G3:3/4 r:1/4 |
              A2:1 E3 A3:3/4 A3:1/4 G3:1 | F3:1 C3 F3:3/2 r:1/2
          oddballs:
            - {bar: 2, notes: "G3:1/2 B3 D4 B3 G3 D3 G2:3/4 r:1/4"}
            - {bar: 4, notes: "F2:1/2 A2 C3 F3 A3 C4:1 r:1/2"}
