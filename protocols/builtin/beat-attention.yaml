# Two excerpts at different tempi, one from each loudspeaker. The participant counts the beats on the cued side.
format_version: 1
name: beat-attention
title: Attention to beat-modulated music (Sato et al.)
references:
  - >-
    Sato TG, Shiraki Y, Moriya T. Detecting attention shift from neural response based on beat-frequency-modulated
    musical excerpts.

headset: # what a pilot simulates; a real session records what the rig delivers
  # A DSI-24, with T3, T4, T5 and T6 under their newer names.
  channels: [P3, C3, F3, Fz, F4, C4, P4, Cz, Pz, Fp1, Fp2, T7, P7, O1, O2, F7, F8, A2, P8, T8]
  rate: 300

ceiling_dba: 80 # nothing plays if a sound is louder

participant:
  age: {}
  sex: {}
  handedness: {}
  musical_training: {description: Years of musical training, type: number, units: year}

tasks:
  - label: rest
    paradigm: rest
    settings:
      duration: 2 min

  - label: beatattention
    paradigm: beat-attention
    settings:
      blocks: 3 # each has every pair twice, every sound alone once, and the noise trials
      noise_trials: 2
      duration: 50 s
      modulation: exponential # or sinusoidal (as printed), raised-cosine, none
      modulation_depth: 0.8
      level_dba: 60 # of each side
      count_tolerance: 3 # beats
      mid_block_rest: true
      break_duration: 15 min
      # ease_keys: [a, s, d, f, g] # in place of 1 to 5
      # soundfont: my-instruments.sf2

      tones:
        - {name: tone520, carrier_hz: 520, modulation_hz: 1.4}
        - {name: tone800, carrier_hz: 800, modulation_hz: 2.4}

      # Each part repeats to fill the duration. A note is NAME:beats@velocity; length and velocity carry on.
      # For your own music, write  {name: mine, parts: [song.mid]}
      # or  {name: mine, audio: {file: song.flac, start: 12 s}, beats: song-beats.txt}  (see `earmark beats`).
      excerpts:
        - name: classical # a waltz in C
          bpm: 95
          tempo_variation: 0.05 # the tempo wanders by up to this share, as a player's does
          parts:
            - instrument: flute
              beats_per_bar: 3
              notes: >-
                E5:1@72 G5:1/2 F5 E5:1 | D5:3/2 E5:1/2 D5:1 | C5 E5:1/2 D5 C5:1 | B4:2 G4:1 |
                A4 C5:1/2 D5 F5:1 | E5 G5 E5 | F5:1/2 E5 D5:1 F5 | D5:2 r:1 |
                E5:1@78 G5:1/2 F5 E5:1 | D5 G5 B5 | C6:3/2 B5:1/2 A5:1 | A5 G5:1/2 F5 A5:1 |
                G5@72 E5 C5 | D5 F5 B4 | C5 E5 G5 | C5:2 r:1
            - instrument: piano
              beats_per_bar: 3
              notes: >-
                C3:1@98 G3+E4@84 G3+E4 | B2@98 G3+D4@84 G3+D4 | A2@98 A3+E4@84 A3+E4 | E3@98 G3+E4@84 G3+E4 |
                F3@98 A3+F4@84 A3+F4 | C3@98 G3+E4@84 G3+E4 | D3@98 A3+F4@84 A3+F4 | G2@98 G3+B3@84 B3+F4 |
                C3@98 G3+E4@84 G3+E4 | B2@98 G3+D4@84 G3+D4 | A2@98 A3+E4@84 C4+E4 | F2@98 A3+C4@84 A3+D4 |
                G2@98 G3+E4@84 G3+E4 | G2@98 B3+F4@84 G3+F4 | C3@98 G3+E4@84 G3+E4 | C3@98 G3+E4@84 G3+E4
        - name: pop # over C, F, Am and G
          bpm: 176
          tempo_variation: 0.02
          parts:
            - instrument: marimba
              notes: >-
                E5:1@112 G5 G5 E5:1/2 G5 | A5:1 G5 E5:2 | F5:1 A5 A5 F5:1/2 A5 | C6:1 A5 F5:2 |
                E5:1 A5 A5 G5:1/2 A5 | C6:1 B5 A5 E5 | D5 G5 G5 A5:1/2 G5 | D5:2 r:1 D5 |
                G5:1 C6 C6 G5:1/2 C6 | D6:1 C6 G5:2 | A5:1 C6 C6 A5:1/2 C6 | D6:1 C6 A5:2 |
                C6:1 A5 E5 A5:1/2 B5 | C6:1 B5 A5 C6 | B5 G5 D5 G5:1/2 A5 | B5:1 G5 F5 D5
            - instrument: acoustic guitar (steel)
              notes: >-
                G3+C4+E4:1@62 G3+C4+E4 G3+C4+E4 G3+C4+E4 | G3+C4+E4 G3+C4+E4 G3+C4+E4 G3+C4+E4 |
                A3+C4+F4 A3+C4+F4 A3+C4+F4 A3+C4+F4 | A3+C4+F4 A3+C4+F4 A3+C4+F4 A3+C4+F4 |
                A3+C4+E4 A3+C4+E4 A3+C4+E4 A3+C4+E4 | A3+C4+E4 A3+C4+E4 A3+C4+E4 A3+C4+E4 |
                G3+B3+D4 G3+B3+D4 G3+B3+D4 G3+B3+D4 | G3+B3+D4 G3+B3+D4 G3+B3+D4 G3+B3+D4
            - instrument: electric bass (finger)
              notes: >-
                C2:1@76 C2 G2 G2 | C3 G2 C2 E2 | F2 F2 C3 C3 | F2 C2 F2 G2 |
                A2 A2 E2 E2 | A2 E2 A2 A2 | G2 G2 D2 D2 | G2 G2 A2 B2
            - instrument: drums
              notes: kick+hihat:1@88 snare+hihat kick+hihat snare+hihat
        - name: newage # over Fmaj7, Em7, Dm7 and Am
          bpm: 60
          tempo_variation: 0.05
          parts:
            - instrument: piano
              notes: >-
                A5:1@108 C6 E6 C6 | B5 G5 E5 G5 | A5 F5 D5 F5 | E5 C5 B4 C5 |
                A4 C5 E5 A5 | G5 B5 D6 B5 | C6 A5 F5 D5 | E5 B5 A5 E5
            - instrument: orchestral harp
              notes: >-
                F3:1/2@84 C4@56 E4@78 A4@56 C5@78 A4@56 E4@78 C4@56 | E3@84 B3@56 D4@78 G4@56 B4@78 G4@56 D4@78 B3@56 |
                D3@84 A3@56 C4@78 F4@56 A4@78 F4@56 C4@78 A3@56 | A2@84 E3@56 A3@78 C4@56 E4@78 C4@56 A3@78 E3@56
            - instrument: pad 2 (warm)
              notes: F3+A3+C4:4@52 | E3+G3+B3 | D3+F3+A3 | E3+A3+C4
        - name: techno # over Am, Am, F and G
          bpm: 115
          tempo_variation: 0.01
          parts:
            - instrument: drums
              notes: kick:1/2@118 openhat@56 kick+clap@104 openhat@56 kick@118 openhat@56 kick+clap@104 hihat:1/4@64 hihat
            - instrument: synth bass 2
              notes: >-
                A1:1/2@76 A2 A1 A2 A1 A2 A1 A2 | A1 A2 A1 A2 A1 A2 G1 G2 |
                F1 F2 F1 F2 F1 F2 F1 F2 | G1 G2 G1 G2 G1 G2 B1 B2
            - instrument: lead 2 (sawtooth)
              notes: >-
                A4:1/4@70 r A4 r E5 r A4 r C5 r A4 C5 E5:1/2 r | A4:1/4 r A4 r E5 r A4 r G5 r E5 D5 E5:1/2 r |
                A4:1/4 r A4 r F5 r A4 r C5 r A4 C5 F5:1/2 r | B4:1/4 r B4 r G5 r B4 r D5 r B4 D5 E5 r D5 r
