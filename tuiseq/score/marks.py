"""What is written at a note besides its pitch, length and dynamic."""

from typing import Literal, NamedTuple


class Grace(NamedTuple):
    """A grace note. It is placed from its main note, so that it is transposed with that."""

    semitones: int
    degrees: int  # of the staff


class Syllable(NamedTuple):
    text: str
    follows: bool = False  # it goes on with the word of the syllable before it
    goes_on: bool = False  # the next syllable is of the same word
    is_held: bool = False  # it lasts over the next notes that have none
    starts_line: bool = False  # of the lyrics


class Marks(NamedTuple):
    """The marks of a note. In a chord, every note has them, but only the highest has grace notes and lyrics."""

    staccato: bool = False
    fermata: bool = False
    starts_slur: bool = False
    ends_slur: bool = False
    starts_hairpin: Literal["", "crescendo", "diminuendo"] = ""
    ends_hairpin: bool = False  # it ends where this note starts or, if it also starts here, where this note ends
    states_dynamic: bool = False  # next to a hairpin, its dynamic is written even if the note before has the same
    graces: tuple[Grace, ...] = ()  # before the note
    slashed: bool = False  # the grace notes are acciaccaturas
    lyrics: tuple[Syllable | None, ...] = ()  # one for each verse. They are the same in every pass of a repeat
    verse: int = 0  # the one that is sung in this pass
