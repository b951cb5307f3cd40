"""Solfège: do re mi, under Portuguese or English headers."""

from tuiseq.notation.solfege.reader import read, recognizes
from tuiseq.notation.solfege.tokens import SolfegeTokens

tokens_of = SolfegeTokens

__all__ = ["read", "recognizes", "tokens_of"]
