# Clarinet and saxophone play Bach chorales. With closed eyes, the participant follows one of them.
format_version: 1
name: instrument-tracking
title: Tracking an instrument in a duet (Jao et al.)
references:
  - >-
    Jao P-K, Chen P-I, Yang Y-H. Disk jockey in brain - a prototype for volume control of tracked instrument
    during playback.

headset: # what a pilot simulates; a real session records what the rig delivers
  channels: [AF3, F7, F3, FC5, T7, P7, O1, O2, P8, T8, FC6, F4, F8, AF4] # an Emotiv EPOC
  rate: 128

ceiling_dba: 85 # nothing plays if a sound is louder

participant:
  age: {}
  sex: {}
  handedness: {}
  musical_training: {description: Years of musical training, type: number, units: year}

tasks:
  - label: instrumenttracking
    paradigm: instrument-tracking
    settings:
      # published: all of the clarinet, then all of the saxophone, so that drift in the EEG looks like attention.
      # interleaved: the target changes within each chorale. Prefer it for new studies.
      order: published
      duets: 2 # after each solo
      noise_duration: 30 s
      familiarisation: true # the left/right balance, and a sample of each instrument
      chimes: true # prompts that can be heard with closed eyes
      level_dba: 62 # of each instrument
      noise_level_dba: 55
      # closed_loop: {model: model.npz, step: 0.001} # remix the duets live; `earmark train` writes the model
      # soundfont: my-instruments.sf2

      instruments: [{name: clarinet}, {name: saxophone}]

      # For the Bach10 recordings or your own, give each part's stem:
      #   parts: {clarinet: bach10/02-clarinet.wav, saxophone: bach10/02-saxophone.wav}
      # or a voice of a MIDI or MusicXML file: {file: duet.mid, voice: Alto, instrument: clarinet}
      chorales:
        - name: bwv256 # Bach10's 02
          parts:
            clarinet: {chorale: bwv256, voice: alto, instrument: clarinet, bpm: 88}
            saxophone: {chorale: bwv256, voice: tenor, instrument: tenor sax, bpm: 88}
        - name: bwv297 # Bach10's 06
          parts:
            clarinet: {chorale: bwv297, voice: alto, instrument: clarinet, bpm: 80}
            saxophone: {chorale: bwv297, voice: tenor, instrument: tenor sax, bpm: 80}
        - name: bwv326 # Bach10's 07
          parts:
            clarinet: {chorale: bwv326, voice: alto, instrument: clarinet, bpm: 84}
            saxophone: {chorale: bwv326, voice: tenor, instrument: tenor sax, bpm: 84}
        - name: bwv385 # Bach10's 10
          parts:
            clarinet: {chorale: bwv385, voice: alto, instrument: clarinet, bpm: 88}
            saxophone: {chorale: bwv385, voice: tenor, instrument: tenor sax, bpm: 88}

      sample: # for familiarisation
        name: bwv255
        parts:
          clarinet: {chorale: bwv255, voice: alto, instrument: clarinet, bpm: 80, duration: 6 s}
          saxophone: {chorale: bwv255, voice: tenor, instrument: tenor sax, bpm: 80, duration: 6 s}
