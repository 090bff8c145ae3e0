"""An exported run in a few lines, for the terminal."""

from ..dataset.findings import Findings


def account_of(findings: Findings) -> str:
    eeg, trials = findings.eeg, findings.trials
    facts = [f"{eeg.seconds:.1f} s of EEG at {eeg.nominal_rate:g} Hz" if eeg else "no EEG"]
    if trials.planned:
        facts.append(f"{trials.done} trials done of the block's {trials.planned}")
    if (trigger := findings.trigger) and trigger.offset_s is not None:
        facts.append(f"aligned by {trigger.channel}, {1000 * trigger.offset_s:+.1f} ms from the markers")
    details = [*(f"  Note: {note}" for note in findings.notes), *(f"  Problem: {each}" for each in findings.problems)]
    return "\n".join([f"{findings.name}: {', '.join(facts)}", *details])
