"""From bytes to a `Score`."""

from tuiseq.notation.context import Context
from tuiseq.notation.reading import EXTENSIONS, NOTATIONS, read

__all__ = ["EXTENSIONS", "NOTATIONS", "Context", "read"]
