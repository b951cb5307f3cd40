"""How a pattern or a wave is refused."""

Place = tuple[int, int]  # the characters from one offset up to another


class PatternError(ValueError):
    """Reads as `what is wrong; a hint`."""

    def __init__(self, message: str, hint: str, place: Place) -> None:
        super().__init__(f"{message}; {hint}" if hint else message)
        self.place = place


def shown(value: object) -> str:
    """A user's value for a message: short, and with its control characters escaped."""
    text = repr(value)
    return text if len(text) <= 40 else text[:39] + "…"
