"""Times and rates that can follow the tempo."""

from tuiseq.catalog.musical import beats_of
from tuiseq.catalog.parameters import Choice, Value

_NOTE_VALUES = ("1/32", "1/16", "1/12", "1/8", "1/6", "3/16", "1/4", "1/3", "3/8", "1/2", "3/4", "1/1")


def sync(name: str, replaces: str) -> Choice:
    return Choice(name, ("off", *_NOTE_VALUES), "off", f"A note value that follows the tempo, in place of {replaces}")


def synced_seconds(note_value: Value, bpm: float, free: float, shortest: float, longest: float) -> float:
    """Return a note value's length, halved or doubled into a range so that it stays in time, or `free` if it is off."""
    if note_value == "off":
        return free
    seconds = float(beats_of(note_value)) * 60 / bpm
    while seconds > longest:
        seconds /= 2
    while seconds < shortest:
        seconds *= 2
    return seconds
