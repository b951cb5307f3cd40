"""The readers, which turn the bytes of a file into a `Score` and say what each of its words is."""

from tuiseq.notation.context import Context
from tuiseq.notation.reading import EXTENSIONS, NOTATIONS, read

__all__ = ["EXTENSIONS", "NOTATIONS", "Context", "read"]
