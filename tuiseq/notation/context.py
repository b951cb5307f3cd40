"""What a reader needs to know besides its text."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Context:
    tune: str | None = None  # the name or number of one tune in a collection
