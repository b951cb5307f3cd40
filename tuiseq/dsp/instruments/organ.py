from tuiseq.dsp.curves import sine
from tuiseq.dsp.instrument import Instrument, add_note, attack, release, sounding
from tuiseq.dsp.kernel import Audio, Record, Records, Scratch, inline, kernel
from tuiseq.dsp.knobs import Glide, at, held
from tuiseq.dsp.parameters import Drawbars

# Each drawbar is a harmonic of the octave below the note.
HARMONICS = (1, 3, 2, 4, 6, 8, 10, 12, 16)


@inline
def _drawbar(knob: Record, harmonic: float, step: float, first: int) -> Glide:
    return held(knob, first) if harmonic * step < 1 else Glide(0.0, 0.0, 0.0)


@inline
def _add_wheels(tone: Scratch, step: float, age: int, k: Record, first: int) -> None:
    """All nine partials come from one sine and one cosine, by the angle-sum identities."""
    h1, h2, h3 = _drawbar(k.h1, 1, step, first), _drawbar(k.h2, 2, step, first), _drawbar(k.h3, 3, step, first)
    h4, h6, h8 = _drawbar(k.h4, 4, step, first), _drawbar(k.h6, 6, step, first), _drawbar(k.h8, 8, step, first)
    h10, h12 = _drawbar(k.h10, 10, step, first), _drawbar(k.h12, 12, step, first)
    h16 = _drawbar(k.h16, 16, step, first)
    for i in range(len(tone)):
        turns = 0.5 * step * (age + i)
        s1, twice_c1 = sine(turns), 2 * sine(turns + 0.25)
        s2, twice_c2 = s1 * twice_c1, twice_c1 * twice_c1 - 2
        s3, s4 = twice_c1 * s2 - s1, twice_c2 * s2
        s6 = twice_c2 * s4 - s2
        s8 = twice_c2 * s6 - s4
        s10 = twice_c2 * s8 - s6
        s12 = twice_c2 * s10 - s8
        s16 = (twice_c2 * twice_c2 - 2) * s12 - s8
        low = at(h1, i) * s1 + at(h2, i) * s2 + at(h3, i) * s3 + at(h4, i) * s4 + at(h6, i) * s6
        tone[i] = low + at(h8, i) * s8 + at(h10, i) * s10 + at(h12, i) * s12 + at(h16, i) * s16


@kernel
def _play(out: Audio, now: int, notes: Records, states: Records, knobs: Records, scratch: Scratch, rate: float) -> None:
    for note in notes:
        first, frames, age = sounding(note, now, out)
        tone = scratch[:frames]
        if len(tone):
            _add_wheels(tone, note.step, age, knobs[0], first)
            add_note(out, first, tone, note, age, 0.0)


class Organ(Instrument):
    name = "organ"
    category = "Keys"
    summary = "A tonewheel organ with nine drawbars"
    parameters = (Drawbars("drawbars", "888000000", "The level of each partial"), attack(4), release(25))
    trim = 0.115
    run = _play

    def controls(self) -> dict[str, float]:
        levels = zip(HARMONICS, str(self.values["drawbars"]), strict=True)
        return {f"h{harmonic}": int(digit) / 8 for harmonic, digit in levels}
