"""Standard MIDI Files, of types 0 and 1."""

from tuiseq.notation.midi.reader import read

__all__ = ["read"]
