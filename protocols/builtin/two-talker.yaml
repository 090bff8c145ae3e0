# Two talkers read digits at once, one on each side. The listener follows one and counts its sixes.
# It is not a published study: it shows the `table` paradigm, whose trials are the rows of two-talker.csv.
# The voices come from a small built-in synthesiser and sound like a robot. For a real study,
# write the names of your own recordings in the table's sound1 and sound2 columns.
format_version: 1
name: two-talker
title: Two talkers, from a trial table (not a published study)

headset: # what a pilot simulates; a real session records what the rig delivers
  channels: [Fp1, Fp2, F3, Fz, F4, FC1, FC2, T7, C3, Cz, C4, T8, P3, Pz, P4, Oz]
  rate: 250
  reference: linked mastoids

ceiling_dba: 85 # nothing plays if a sound is louder

participant: # columns of participants.tsv
  age: {}
  sex: {}
  handedness: {}

tasks:
  - label: twotalker
    paradigm: table
    settings:
      table: two-talker.csv # or .tsv or .xlsx
      blocks: 2 # each goes through the whole table
      order: random # or as-written, or latin-square
      max_repeats: {target: 3, side: 3} # the most trials in a row with the same value
      practice: {correct: 0.5, max_rounds: 3} # for the rows whose condition is `practice`
      level_dba: 62 # of each talker; columns level1 and level2 would set it row by row
      cue_duration: 2 s
      fixation_duration: 1 s
      feedback: true
      break_duration: 30 s
      text:
        instructions: |-
          Two voices read numbers at the same time, one on each side.
          Follow only the voice that is named, and count how often it says "six".

          Sit still and look at the cross.
        correct: Yes, {expected}.
        wrong: You counted {response}. It was {expected}.
