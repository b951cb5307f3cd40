"""The bars that an open set has, by their printed numbers."""

from fractions import Fraction

from tuiseq.catalog.levels import MAX_BARS
from tuiseq.liveset.liveset import LiveSet
from tuiseq.score import InputError
from tuiseq.settings.practice import Practice
from tuiseq.settings.song import SongPosition
from tuiseq.settings.timing import SetTime
from tuiseq.theory.barring import Barring
from tuiseq.wording import HintedError


def barring_in(liveset: LiveSet, scene: str) -> Barring:
    """The bars of the set's lead in a scene, in that file's beats."""
    lead = SetTime(liveset.mix.bpm_in(scene), liveset.loops).lead
    return lead.in_scene(scene).barring if lead else Barring()


def printed_bars(liveset: LiveSet, place: SongPosition) -> range:
    """The bars of the song while a place follows that, or else of its scene. Music that keeps changing has no end."""
    song, loops = liveset.mix.song, {name: loop.in_scene(place.scene) for name, loop in liveset.loops.items()}
    time = SetTime(liveset.mix.bpm_in(place.scene), loops)
    first = 0 if time.lead_in else 1
    if song.follows(place):
        return range(first, song.bars + 1)
    if not time.lead or any(loop.step for loop in loops.values()):
        return range(first, MAX_BARS + 1)
    barring, beats = time.lead.barring, time.seconds_of_passes(1, loops) * time.bpm / 60
    tops = barring.lines(barring.pickup, barring.pickup + max(beats, Fraction(1, 1000)))
    return range(first, max(map(barring.printed, tops)) + 1)


def require_loop(liveset: LiveSet) -> None:
    """Raises `InputError` if a set that is opened with some bars to loop does not have those."""
    try:
        check_loop(liveset.mix.practice, liveset, liveset.mix.song.opening)
    except HintedError as error:
        raise InputError.of(error.message, error.hint) from error


def check_loop(practice: Practice, liveset: LiveSet, place: SongPosition) -> None:
    """Raises `HintedError` if the set does not have the bars that should loop."""
    for bar in practice.bars or ():
        if bar not in (bars := printed_bars(liveset, place)):
            hint = f"the last is {bars[-1]}" if bar else "bar 0 is a pickup, and this music has none"
            raise HintedError(f"there is no bar {bar}", hint)
