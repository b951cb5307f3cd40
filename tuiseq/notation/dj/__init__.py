"""DJ: one Oz expression, read as data.

The stages are `tokens`, `parser` (to `syntax`), `evaluator` (to `values`), `interpreter` (to a `tree` whose size is
known before it is expanded), and `expansion` (to notes and clips).
"""

from tuiseq.notation.dj.reader import read, recognizes

__all__ = ["read", "recognizes"]
