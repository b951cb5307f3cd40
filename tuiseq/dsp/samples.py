"""What an instrument is told about a sample that a note plays."""

from typing import NamedTuple

from tuiseq.catalog.musical import MIDDLE_C


class Recorded(NamedTuple):
    """The root pitch, the loop and the rate that an audio file gives for its sample."""

    root: float | None = None
    loop: range | None = None  # frames
    alternates: bool = False  # whether the loop goes back and forth
    speed: float = 1  # the file's sample rate divided by the engine's


class Role(NamedTuple):
    """How a note plays its sample, which follows from the word that the note was written with."""

    root: int = MIDDLE_C  # the pitch that plays the sample as recorded
    number: int | None = None  # the slice, if there are any
    plays_out: bool = False  # whether the sample plays to its end, however short the note
    bar: float = 4  # the length of a bar in beats
    is_kick: bool = False  # a duck follows kicks by default
    recorded: Recorded = Recorded()
    word: str = ""  # under which it has controls of its own, as a drum does
