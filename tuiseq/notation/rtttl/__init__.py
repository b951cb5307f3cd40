"""RTTTL, the ring tone notation, in all the forms that real collections use."""

from tuiseq.notation.rtttl.reader import read

__all__ = ["read"]
