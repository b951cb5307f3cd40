"""RTTTL, the ring tone notation, in all the forms that real collections use."""

from tuiseq.notation.rtttl.reader import read, recognizes
from tuiseq.notation.rtttl.tokens import RtttlTokens

tokens_of = RtttlTokens

__all__ = ["read", "recognizes", "tokens_of"]
