"""Works out the metre, the key and the tempo that hold in a voice, at each place where one of them changes."""

from collections import defaultdict
from fractions import Fraction
from typing import NamedTuple

from tuiseq.export.piece import Line, Piece, tonic_of
from tuiseq.export.solfege.tempo import speed_text
from tuiseq.score import Key
from tuiseq.theory.barring import pulse_of
from tuiseq.theory.timing import Meter


class Signs(NamedTuple):
    """What holds from a place on. A metre or a key is written where it differs, so the passes of a repeat are alike."""

    meter: Meter
    key: Key
    bpm: Fraction  # of the last metronome mark
    is_gradual: bool = False  # a `rit.` or an `accel.` is under way
    # These two stand at this very place.
    restates_meter: bool = False  # and so ends a short bar
    directions: tuple[str, ...] = ()

    @property
    def lasting(self) -> "Signs":
        return self._replace(restates_meter=False, directions=())


def signs_of(piece: Piece, line: Line, conducts: bool) -> dict[Fraction, Signs]:
    """A voice's signs by their beats, from beat 0. Only the voice that `conducts` has those of the tempo."""
    meters, keys = dict(piece.barring.changes), {} if line.drums else dict(line.keys)
    directions = defaultdict(list)
    for direction in piece.directions[1:] if conducts else ():
        if direction.kind != "double bar":
            directions[direction.beat].append(direction)
    signs, now = {}, opening_signs(piece)
    for beat in sorted({Fraction(0), *meters, *keys, *directions}):
        now = now.lasting._replace(restates_meter=meters.get(beat) == now.meter)
        now = now._replace(meter=meters.get(beat, now.meter), key=keys.get(beat, now.key))
        for _, kind, bpm in directions[beat]:
            word = f"[Speed: {speed_text(bpm, pulse_of(now.meter))}]" if kind == "tempo" else kind
            is_gradual = kind in ("rit.", "accel.")
            now = now._replace(bpm=bpm or now.bpm, is_gradual=is_gradual, directions=(*now.directions, word))
        signs[beat] = now
    return {beat: own for beat, own in signs.items() if beat < piece.length}


def opening_signs(piece: Piece) -> Signs:
    """What the headers say."""
    return Signs(piece.meter, piece.key, piece.directions[0].bpm)


def key_text(key: Key) -> str:
    return key.name if key.scale else tonic_of(key)
