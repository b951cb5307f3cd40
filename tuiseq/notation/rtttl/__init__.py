"""RTTTL, the ring tone notation, in all the forms that real collections use."""

from tuiseq.notation.rtttl.reader import read, recognizes

__all__ = ["read", "recognizes"]
