"""DJ: one Oz expression, read as data.

The stages are `lexer`, `parser` (to `syntax`), `evaluator` (to `values`), `interpreter` (to a `tree` whose size is
known before it is expanded), and `expansion` (to notes and clips).
"""

from tuiseq.notation.dj.reader import read, recognizes
from tuiseq.notation.dj.tokens import DjTokens

tokens_of = DjTokens

__all__ = ["read", "recognizes", "tokens_of"]
