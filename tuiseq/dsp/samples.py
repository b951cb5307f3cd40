"""What an instrument is told about a sample that a note plays."""

from typing import NamedTuple

from tuiseq.catalog.musical import MIDDLE_C


class Recorded(NamedTuple):
    """What a file says of how notes should play it."""

    root: float | None = None
    loop: range | None = None  # frames
    alternates: bool = False  # the loop goes back and forth
    speed: float = 1  # its own rate against the engine's


class Role(NamedTuple):
    """How the word that a note was written with plays its sound."""

    root: int = MIDDLE_C  # the pitch at which that is as recorded
    number: int | None = None  # the slice, if there are any
    plays_out: bool = False  # or else it ends with its note
    bar: float = 4  # beats
    is_kick: bool = False  # which a duck follows
    recorded: Recorded = Recorded()
