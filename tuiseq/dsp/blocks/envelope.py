"""The envelope around each note: its parameters, and how a kernel puts a tone under it."""

from tuiseq.catalog.parameters import Number
from tuiseq.dsp.blocks.curves import clamp, ease
from tuiseq.dsp.jit.kernel import Audio, Record, Samples, Scratch, counted, inline, single

SHORTEST_ATTACK = 0.5  # ms


def attack(default: float) -> Number:
    return Number("attack", SHORTEST_ATTACK, 5000, default, "ms", "How long a note takes to reach full level", "log")


def release(default: float) -> Number:
    return Number("release", 2, 8000, default, "ms", "How long a note takes to die away once it is let go", "log")


def decay(default: float) -> Number:
    return Number("decay", 10, 20000, default, "ms", "How long a held note takes to fall to its sustain level", "log")


def sustain(default: float) -> Number:
    return Number("sustain", 0, 100, default, "%", "The level at which a held note stays")


def filter_sweep(sweep: float, sweep_time: float) -> tuple[Number, Number]:
    return (
        Number("sweep", -4, 6, sweep, "", "How many octaves above its cutoff the filter starts"),
        Number("sweep_time", 10, 10000, sweep_time, "ms", "How long the filter takes to come to rest", "log"),
    )


@inline
def sounding(note: Record, now: int, out: Audio) -> tuple[int, int, int]:
    """Return the part of the block in which a note sounds: its first frame, its length, and the note's age there."""
    first = max(note.start - now, 0)
    last = min(min(note.end, note.cut) - now, out.shape[1])
    return first, max(last - first, 0), now + first - note.start


@inline
def add_note(out: Audio, first: int, tone: Scratch | Samples, note: Record, age: int, pan: float) -> None:
    """Add a note's tone to the output, under its envelope. `pan` runs from -1 to 1."""
    shape_ends(tone, note, age)
    # Each side has its own loop. A shared product would round differently in the vector part and in the remainder.
    for side in range(2):
        _pour(out, side, first, tone, note, pan)


@inline
def add_side(out: Audio, side: int, first: int, tone: Scratch | Samples, note: Record, age: int, pan: float) -> None:
    """Add a tone to one side of the output, under its note's envelope."""
    shape_ends(tone, note, age)
    _pour(out, side, first, tone, note, pan)


@inline
def add_wide_note(
    out: Audio, first: int, middle: Scratch | Samples, wide: Scratch | Samples, note: Record, age: int, pan: float
) -> None:
    """Add a note in mid/side form. `wide` is added on the left and subtracted on the right, so it cancels in mono."""
    for i in range(len(middle)):
        middle[i], wide[i] = middle[i] + wide[i], middle[i] - wide[i]
    for side in range(2):
        add_side(out, side, first, wide if side else middle, note, age, pan)


@inline
def _pour(out: Audio, side: int, first: int, tone: Scratch | Samples, note: Record, pan: float) -> None:
    pan = note.side if note.side else pan
    samples, gain = out[side, first:], single(note.gain * (1 + pan if side else 1 - pan))
    for i in range(len(tone)):
        samples[i] += single(tone[i]) * gain


@inline
def shape_ends(tone: Scratch | Samples, note: Record, age: int) -> None:
    """Fade a tone in and out, where the block holds its note's attack, release or cut."""
    level_from = min(max(int(note.attack) + 1 - age, 0), len(tone))
    level_until = int(min(note.end - note.release, note.cut - note.fade)) - 1 - note.start - age
    level_until = min(max(level_until, level_from), len(tone))
    for start, end in ((0, level_from), (level_until, len(tone))):
        _shape(tone[start:end], note, age + start)


@inline
def _shape(tone: Scratch | Samples, note: Record, age: int) -> None:
    # A stage of no length, as in a raw render, is passed within its first sample.
    rising, dying, fading = 1 / max(note.attack, 1.0), 1 / max(note.release, 1.0), 1 / max(note.fade, 1.0)
    since_start = float(age + (note.attack == 0))
    until_end, until_cut = float(note.end - note.start - age), float(note.cut - note.start - age)
    for i in range(len(tone)):
        at = counted(i)
        dies = clamp((until_end - at) * dying, 0.0, 1.0)
        tone[i] *= ease((since_start + at) * rising) * dies * ease(dies) * clamp((until_cut - at) * fading, 0.0, 1.0)
