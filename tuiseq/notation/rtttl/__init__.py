"""RTTTL, the ring tone notation, in all the forms that real collections use."""

from tuiseq.notation.rtttl.reader import read
from tuiseq.notation.rtttl.tunes import recognizes

__all__ = ["read", "recognizes"]
