"""One channel of the receiving synthesizer: the sound that it has chosen, its keys and its pedals."""

from dataclasses import dataclass, field
from enum import Enum, auto
from typing import NamedTuple

from tuiseq.catalog.general_midi import DRUM_BANK
from tuiseq.notation.midi.tuning import Tuning

DRUM_CHANNEL = 9  # counted from 0
GM2_DRUMS, GM2_MELODY, XG_EFFECTS_KIT, XG_DRUMS = 120, 121, 126, 127  # the high bytes of bank select


class Mode(Enum):
    """The standard whose reset came last, which decides what bank select means."""

    UNKNOWN = auto()
    GM = auto()
    GM2 = auto()
    GS = auto()
    XG = auto()


@dataclass(slots=True)
class Stroke:
    """One note, from the strike of its key. Times are ticks."""

    start: int
    note: int  # its MIDI number
    pitch: int  # that note, as the channel transposes it
    velocity: int
    lifted: int | None = None
    damped: int | None = None  # later than that, under a pedal
    owed: int = 0  # note-offs that are yet to come, for the strokes that this one cut short


class Mixing(NamedTuple):
    volume: int = 100
    expression: int = 127
    pan: int = 64
    master_volume: int = 127


@dataclass
class Selection:
    """What a channel plays, and how it is transposed. A reset gives it a new one."""

    mode: Mode
    is_drum_part: bool
    selected: tuple[int, int] = (0, 0)  # the two bytes of bank select
    in_use: tuple[int, int] = (0, 0)  # the same, as they stood at the last program change
    program: int = 0
    coarse_tuning: int = 0  # these three are in semitones
    key_shift: int = 0
    master_shift: int = 0

    def __post_init__(self) -> None:
        self.set_drum_part(self.is_drum_part)

    def set_drum_part(self, is_drums: bool) -> None:
        """In XG and General MIDI 2 the bank tells drums from melody, so it has to follow."""
        self.is_drum_part = is_drums
        if banks := {Mode.XG: (0, XG_DRUMS), Mode.GM2: (GM2_MELODY, GM2_DRUMS)}.get(self.mode):
            self.selected = self.in_use = banks[is_drums], 0

    def change_program(self, program: int) -> None:
        self.program, self.in_use = program, self.selected

    @property
    def bank(self) -> int:
        """The bank of a SoundFont that holds this sound. Without a reset, GM2's and XG's drums are understood too."""
        mode, (high, low) = self.mode, self.in_use
        if mode not in (Mode.GM, Mode.GS) and high in (GM2_DRUMS, GM2_MELODY):
            return DRUM_BANK if high == GM2_DRUMS else low
        if mode is Mode.XG:
            return DRUM_BANK if high in (XG_EFFECTS_KIT, XG_DRUMS) else high or low
        if self.is_drum_part or (mode is Mode.UNKNOWN and high == XG_DRUMS):
            return DRUM_BANK
        return 0 if mode in (Mode.GM, Mode.GM2) else high

    @property
    def semitones(self) -> int:
        return self.coarse_tuning + self.key_shift + self.master_shift


@dataclass
class Channel:
    selection: Selection
    parameter: tuple[int | None, int | None] | None = (None, None)  # the RPN that data entry sets; None for an NRPN
    low_byte: int = 0  # of data entry since that was selected. Some files send it before the high one
    mixing: dict[int, Mixing] = field(default_factory=lambda: {0: Mixing()})  # by tick
    tunings: dict[int, Tuning] = field(default_factory=lambda: {0: Tuning()})  # by tick
    cuts: list[int] = field(default_factory=list)  # the ticks on which all its sound was stopped
    _sustains: bool = False
    _caught: set[int] | None = None  # the notes that the sostenuto pedal holds, while it is down
    _strokes: dict[int, dict[int, Stroke]] = field(default_factory=dict)  # the last stroke, by note and by track
    _pedalled: dict[int, list[Stroke]] = field(default_factory=dict)  # by note

    def mix(self, tick: int, **changes: int) -> None:
        self.mixing[tick] = next(reversed(self.mixing.values()))._replace(**changes)

    @property
    def tuning(self) -> Tuning:
        return next(reversed(self.tunings.values()))

    def tune(self, tick: int, **changes: int) -> None:
        self.tunings[tick] = self.tuning._replace(**changes)

    def strike(self, stroke: Stroke, track: int) -> bool:
        """Starts a note. Returns False if it only doubles another, as where two voices of a staff meet."""
        held = self._strokes.setdefault(stroke.note, {})
        if (earlier := held.get(track)) and earlier.lifted is None:
            if earlier.start == stroke.start:
                earlier.velocity, earlier.owed = max(earlier.velocity, stroke.velocity), earlier.owed + 1
                return False
            self._lift(earlier, stroke.start)
            stroke.owed = earlier.owed + 1
        self._damp(stroke.start, stroke.note)
        held[track] = stroke
        return True

    def note_off(self, tick: int, note: int, track: int) -> None:
        held = self._strokes.get(note, {})
        stroke = held.get(track)
        if stroke is None or (stroke.lifted is not None and not stroke.owed):
            stroke = next((other for other in held.values() if other.lifted is None), None)
        if stroke is None:
            return
        if stroke.owed and stroke.start == tick:  # it is the end of the one before, written too late
            stroke.owed -= 1
        else:
            stroke.owed -= stroke.lifted is not None
            self._lift(stroke, tick)

    def sustain(self, tick: int, is_down: bool) -> None:
        self._sustains = is_down
        self._damp_unheld(tick)

    def sostenuto(self, tick: int, is_down: bool) -> None:
        """Moves the sostenuto pedal, which holds only the notes that are down as it is pressed."""
        if not is_down:
            self._caught = None
            self._damp_unheld(tick)
        elif self._caught is None:
            self._caught = {stroke.note for stroke in self._down()}

    def reset_controllers(self, tick: int) -> None:
        self.parameter = None, None
        self.mix(tick, expression=Mixing().expression)
        self.tune(tick, wheel=0)
        self.sustain(tick, False)
        self.sostenuto(tick, False)

    def all_notes_off(self, tick: int) -> None:
        """Lifts the keys, but not those struck on this very tick, since two tracks may come in either order."""
        for stroke in self._down():
            if stroke.start < tick:
                self._lift(stroke, tick)

    def all_sound_off(self, tick: int) -> None:
        """Ends the notes that the pedals hold too, and leaves them no release."""
        self.all_notes_off(tick)
        self._damp(tick, *self._pedalled)
        self.cuts += [tick] if self._strokes else []
        fresh = {note: {t: s for t, s in held.items() if s.lifted is None} for note, held in self._strokes.items()}
        self._strokes = {note: held for note, held in fresh.items() if held}

    def _down(self) -> list[Stroke]:
        return [stroke for held in self._strokes.values() for stroke in held.values() if stroke.lifted is None]

    def _is_held(self, note: int) -> bool:
        return self._sustains or note in (self._caught or ())

    def _lift(self, stroke: Stroke, tick: int) -> None:
        stroke.lifted, stroke.damped = tick, None if self._is_held(stroke.note) else tick
        if stroke.damped is None:
            self._pedalled.setdefault(stroke.note, []).append(stroke)

    def _damp_unheld(self, tick: int) -> None:
        self._damp(tick, *(note for note in self._pedalled if not self._is_held(note)))

    def _damp(self, tick: int, *notes: int) -> None:
        for stroke in (stroke for note in notes for stroke in self._pedalled.pop(note, ())):
            stroke.damped = tick
