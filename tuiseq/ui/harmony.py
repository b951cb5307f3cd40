"""The key and the chord that are heard."""

from fractions import Fraction

from tuiseq.score import Key
from tuiseq.theory.chords import Chord
from tuiseq.ui.state import ScreenState


def sounding_harmony(state: ScreenState) -> tuple[Key | None, Chord | None]:
    """The set's key and chord.

    Without a key of the set's, it is that of a voice that changes key, of the selected track, or the first stated.
    """
    heard = [one for part in state.liveset.parts.values() if (one := state.performance.sounding(part))]
    # A file that follows the harmony takes a change of it on the boundary, and the others at once.
    following = (one for one in heard if one.version.score.has_relative_words)
    if (first := next(following, heard[0] if heard else None)) is None:
        return None, None
    key, chord = first.timeline.harmony.at(_exact(first.beat))
    changing = ((lane.voice, one.beat) for one in heard for lane in one.timeline.lanes if lane.voice.changes_key)
    key = key or next((voice.key_at(_exact(beat)) for voice, beat in changing), None)
    selected = state.selected.part and state.selected.part.version
    scores = [*([selected.score] if selected else []), *(one.version.score for one in heard)]
    stated = (score.key for score in scores if score.states_key or score.key != Key())
    return key or (first.timeline.harmony.home if chord else next(stated, None)), chord


def _exact(beat: float) -> Fraction:
    return Fraction(round(max(beat, 0) * 960), 960)
