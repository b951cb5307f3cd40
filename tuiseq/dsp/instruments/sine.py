from tuiseq.dsp.blocks.bend import clock, fade_at_nyquist, follow_bend
from tuiseq.dsp.blocks.curves import sine
from tuiseq.dsp.blocks.envelope import add_note, attack, release, sounding
from tuiseq.dsp.instrument import Instrument
from tuiseq.dsp.jit.kernel import Audio, Records, Samples, Scratch, kernel


@kernel
def _play(
    out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, table: Samples, rate: float
) -> None:
    """A sine oscillator, whose phase is worked out from the note's clock."""
    for note in notes:
        first, frames, age = sounding(note, now, out)
        tone, step, bend = scratch[0, :frames], note.step, follow_bend(note, age, frames, scratch)
        for i in range(len(tone)):
            tone[i] = 0.5 * sine(step * clock(bend, i))
        fade_at_nyquist(tone, step, bend)
        add_note(out, first, tone, note, age, 0.0)


class Sine(Instrument):
    name = "sine"
    category = "Wave"
    summary = "A pure tone"
    parameters = (attack(5), release(30))
    trim = 0.25
    run = _play
