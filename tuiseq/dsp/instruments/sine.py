from tuiseq.dsp.blocks.curves import sine
from tuiseq.dsp.blocks.envelope import add_note, attack, release, sounding
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Records, Samples, Scratch, kernel


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """A sine oscillator, whose phase is worked out from the note's age."""
    for note in notes:
        first, frames, age = sounding(note, now, out)
        tone = scratch[0, :frames]
        step, amplitude = note.step, 0.5 if note.step < 0.5 else 0.0
        for i in range(len(tone)):
            tone[i] = amplitude * sine(step * (age + i))
        add_note(out, first, tone, note, age, 0.0)


class Sine(Instrument):
    name = "sine"
    category = "Wave"
    summary = "A pure tone"
    parameters = (attack(5), release(30))
    trim = 0.25
    run = _play
