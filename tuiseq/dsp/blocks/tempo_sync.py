"""Times and rates that can follow the tempo."""

from fractions import Fraction

from tuiseq.catalog.parameters import Choice, Value

_NOTE_VALUES = ("1/32", "1/16", "1/12", "1/8", "1/6", "3/16", "1/4", "1/3", "3/8", "1/2", "3/4", "1/1")
_BEATS = {name: float(4 * Fraction(name)) for name in ("1/64", "1/24", *_NOTE_VALUES)}


def sync(name: str, replaces: str) -> Choice:
    return Choice(name, ("off", *_NOTE_VALUES), "off", f"A note value that follows the tempo, in place of {replaces}")


def synced_seconds(note_value: Value, bpm: float, free: float, shortest: float, longest: float) -> float:
    """The length of a note value, halved or doubled into a range so that it stays in time; `free` when it is off."""
    if note_value == "off":
        return free
    seconds = _BEATS[str(note_value)] * 60 / bpm
    while seconds > longest:
        seconds /= 2
    while seconds < shortest:
        seconds *= 2
    return seconds


def synced_hz(note_value: Value, bpm: float, free: float) -> float:
    """One cycle for each note value; `free` when it is off."""
    return 1 / synced_seconds(note_value, bpm, 1 / free, 1 / 40, 60)
