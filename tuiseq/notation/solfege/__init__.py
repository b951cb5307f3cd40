"""Solfège: do re mi, under Portuguese or English headers."""

from tuiseq.notation.solfege.reader import read, recognizes

__all__ = ["read", "recognizes"]
