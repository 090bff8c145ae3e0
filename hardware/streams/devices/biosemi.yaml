# The trigger claims to be microvolts, and its unwired inputs read high. No reference has been subtracted.
format_version: 1
manufacturer: BioSemi
model: ActiveTwo
stream: {name: BioSemi, type: EEG}
reference: CMS, not subtracted
ground: DRL
trigger_mask: 0xFF
channels:
  Trig*: TRIG
  EX*: MISC
  AUX*: MISC
