import math
import struct
from collections.abc import Collection
from functools import cache
from types import SimpleNamespace

import numpy as np

from tuiseq.catalog.general_midi import DRUM_BANK, GM, ProgramNumber
from tuiseq.catalog.parameters import Label, Number
from tuiseq.catalog.patch import Values
from tuiseq.dsp.blocks.curves import pan_gains
from tuiseq.dsp.blocks.envelope import SHORTEST_ATTACK, attack, release
from tuiseq.dsp.instrument import Instrument, level_at, scratch
from tuiseq.dsp.jit.kernel import Audio, Samples
from tuiseq.dsp.soundfont.zone_voice import STATE, play_zones
from tuiseq.dsp.soundfont.zones import (
    GENERATORS,
    GUARD,
    LOOPS,
    NO_LOOP,
    Placing,
    Program,
    Selection,
    Zone,
    packed,
    source_value,
)

MOST_LAYERS = 16  # zones that one note sounds
_VALUES, _PLACING = struct.Struct(f"={len(GENERATORS)}d"), struct.Struct(f"={len(Placing._fields) + 1}q")
_PLACING_AT = STATE.fields[Placing._fields[0]][1]  # type: ignore[index]
_LIMITS = list(GENERATORS.values())
_RELEASE, _ATTENUATION = (list(GENERATORS).index(name) for name in ("release", "attenuation"))
_SPARE_CENTIBELS = 42  # headroom at a synthesizer's usual volume, which a bank may use for negative attenuation
_SLOWEST = 1 / 4  # the lowest playback speed assumed when estimating how long an unlooped sample lasts


def selection_of(values: Values) -> Selection:
    return Selection(str(values["file"]), int(values["bank"]), int(values["program"]))


def _exclusive_classes(zones: list[Zone]) -> set[int]:
    return {zone.placing.exclusive for zone in zones} - {0}


@cache
def _plain_tone() -> Program:
    frames = 100
    cycle = np.pad(0.34 * np.sin(2 * np.pi * np.arange(frames) / frames), GUARD).astype(np.float32)
    placing = Placing(GUARD, GUARD + frames, GUARD, GUARD + frames, LOOPS, 440 * frames, 6900)
    zone = Zone(range(128), range(128), placing, packed({"attack": -9000, "release": -3000}))
    return Program((zone,), SimpleNamespace(audio=cycle[None]))


class GeneralMidi(Instrument):
    name = GM
    category = "Acoustic"
    summary = "Any program of a SoundFont: the 128 of General MIDI, and its drums"
    parameters = (
        ProgramNumber("program", 0, 127, 0, "", "Which sound of the bank; in bank 128, which kit", "whole"),
        Number("bank", 0, DRUM_BANK, 0, "", "0 is General MIDI, and 128 the drums", "whole", moves=False),
        Label("file", "An .sf2 or .sf3 file; without one, the first that is found", longest=1000),
        attack(SHORTEST_ATTACK),
        release(2),
    )
    note_state = STATE
    trim = 0.25
    run = play_zones
    pans_by_rotation = True  # a SoundFont adds the pan to each zone's own, so a stereo sample keeps its far side
    pan = 0.0  # how far the channel will rotate the stereo image

    def __init__(self, rate: int, values: Values, bpm: float = 120, raw: bool = False) -> None:
        super().__init__(rate, values, bpm, raw)
        self._program: Program | None = None
        self._tables: dict[int, Samples] = {}  # the samples of each program that still has notes sounding
        self._table_number, self._dying = 0, 0

    def controls(self) -> dict[str, float]:
        """Limit each zone's own pan, so that the channel's pan rotates no zone past a speaker."""
        leftmost, rightmost = (pan_gains(min(max(edge - self.pan, -100), 100)) for edge in (-100, 100))
        return {
            "least_left": rightmost[0],
            "most_left": leftmost[0],
            "least_right": leftmost[1],
            "most_right": rightmost[1],
        }

    def take_pan(self, pan: float) -> bool:
        changed, self.pan = pan != self.pan, pan
        return changed

    def chokes(self, pitch: float, velocity: int) -> Collection[int]:
        return _exclusive_classes(self._zones_for(round(pitch), velocity))

    def choke(self, frame: int, groups: Collection[int]) -> None:
        for group in groups:
            self.cut(frame, (self._states["exclusive"][: self._count] == group) & (self.notes["start"] < frame))

    def glide_time(self) -> float | None:
        return None if self.values["bank"] == DRUM_BANK else super().glide_time()

    def held_and_dying(self, pitch: float, frames: int) -> tuple[int, int]:
        return frames, self._dying

    def start(
        self, frame: int, frames: int, pitch: float, gain: float, velocity: int = 100, side: int = 0, seed: int = 0
    ) -> tuple[int, int]:
        """Start a note for each zone that this pitch and velocity reach. They all share one serial number."""
        note, serial, end = round(pitch), self._serial + 1, frame
        zones = self._zones_for(note, velocity)
        self.choke(frame, _exclusive_classes(zones))
        for zone in zones[:MOST_LAYERS]:
            struck = zone.velocity if zone.velocity > 0 else velocity
            values = self._values_of(zone, note, struck)
            dying = 2 ** (values[_RELEASE] / 1200) * self.rate * (self.note_settings.decay / 100)
            self._serial, self._dying = serial - 1, math.ceil(dying)
            level = gain * level_at(struck) / level_at(velocity)
            _, own_end = super().start(frame, frames, pitch, level, velocity, side)
            at = (self._count - 1) * STATE.itemsize
            _VALUES.pack_into(self._state_bytes, at, *values)
            _PLACING.pack_into(self._state_bytes, at + _PLACING_AT, *zone.placing, self._table_number)
            end = max(end, min(own_end, frame + self._longest(zone.placing, note)))
        self._serial = serial
        return serial, end

    def join(self, missed: int) -> None:
        """Silence the drums and unlooped samples of a note that playback joins late, since their attack has passed."""
        super().join(missed)
        is_hit = (self._states["mode"][: self._count] == NO_LOOP) | (self.values["bank"] == DRUM_BANK)
        self._states["is_over"][: self._count][is_hit & (self.notes["serial"] == self._serial)] = 1

    def attack_frames(self, frames: int) -> float:
        """Add no attack at the lowest setting, which leaves the bank's own attack as sharp as it is."""
        return super().attack_frames(frames) * (self.values["attack"] != SHORTEST_ATTACK)

    def fade_frames(self, dying: int) -> float:
        return 0  # the kernel has an envelope of its own

    def _zones_for(self, note: int, velocity: int) -> list[Zone]:
        return [zone for zone in self._take_program().zones if note in zone.keys and velocity in zone.velocities]

    def _take_program(self) -> Program:
        """Switch to the selected program and return it. Until that is loaded, the previous one stays."""
        found = self.programs.get(selection_of(self.values))
        program = found if isinstance(found, Program) else self._program or _plain_tone()
        if program is not self._program:
            self._program, self._table_number = program, self._table_number + 1
            self._tables[self._table_number] = table = program.samples.audio.reshape(-1).view()
            table.flags.writeable = False  # like a mapped file, or the kernel would be compiled twice
        return program

    def _values_of(self, zone: Zone, note: int, velocity: int) -> list[float]:
        values = list(_VALUES.unpack(zone.values))
        for source, second, target, amount in zone.modulators:
            values[target] += amount * source_value(source, note, velocity) * source_value(second, note, velocity)
        for target in {modulator.target for modulator in zone.modulators}:
            values[target] = min(max(values[target], _LIMITS[target].low), _LIMITS[target].high)
        values[_RELEASE] = max(values[_RELEASE], 1200 * math.log2(self.number("release") / 1000))
        values[_ATTENUATION] = max(values[_ATTENUATION], 400 * math.log10(velocity / 127) - _SPARE_CENTIBELS)
        return values

    def _longest(self, placing: Placing, note: int) -> int:
        """Estimate the frames after which a zone's sample has run out, and no longer counts as a voice."""
        if placing.mode:
            return 1 << 60
        speed = 2 ** ((note - placing.root / 100) / 12) * placing.rate / self.rate
        return math.ceil((placing.last - placing.first) / max(speed, _SLOWEST))

    def _sound(self, out: Audio, now: int) -> None:
        notes = self.notes
        for number, table in self._tables.items():
            scratch.rows[0, 0] = number
            self._run(out, now, notes, self._states, table)
        if len(self._tables) > 1:
            ringing = np.minimum(notes["end"], notes["cut"]) > now
            in_use = {self._table_number, *self._states["table"][: len(notes)][ringing].tolist()}
            self._tables = {number: table for number, table in self._tables.items() if number in in_use}
