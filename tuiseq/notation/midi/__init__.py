"""Standard MIDI Files, of types 0, 1 and 2."""

from tuiseq.notation.midi.reader import read

__all__ = ["read"]
