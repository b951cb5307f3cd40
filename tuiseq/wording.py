"""How a user's words are compared and shown in messages, and the error that carries a hint."""

import difflib
import re
import unicodedata
from collections.abc import Iterable
from itertools import groupby

Place = tuple[int, int]  # the characters from one offset up to another

# Control characters, direction overrides, and the surrogates that stand for undecodable bytes in file names.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")
_LONGEST_WORD = 40  # characters, in a message


class HintedError(ValueError):
    """A wrong name or value: what is wrong, how to mend it, and where it stands in the text that was read."""

    def __init__(self, message: str, hint: str = "", place: Place | None = None) -> None:
        super().__init__(f"{message}; {hint}" if hint else message)
        self.message, self.hint, self.place = message, hint, place

    def __eq__(self, other: object) -> bool:
        return isinstance(other, HintedError) and (self.args, self.place) == (other.args, other.place)

    def __hash__(self) -> int:
        return hash(self.args)

    def at(self, place: Place | None) -> "HintedError":
        """The same error at another place."""
        return HintedError(self.message, self.hint, place)

    def moved(self, offset: int) -> "HintedError":
        """The same error in a longer text, where the text that was read starts at `offset`."""
        return self.at(self.place and (offset + self.place[0], offset + self.place[1]))


def printable(text: str) -> str:
    """One line of a user's text, of the same length, with nothing that a terminal would obey."""
    return _UNPRINTABLE.sub("\ufffd", text.replace("\t", " ").replace("\n", " "))


def folded(text: str) -> str:
    """Text without its accents and capitals, for comparing."""
    return "".join(c for c in unicodedata.normalize("NFD", text) if not unicodedata.combining(c)).casefold()


def as_people_sort(name: str) -> tuple[list[str | int], str]:
    """A sort key: capitals and accents do not count, `a2` comes before `a10`, and `a.dj` before `a-2.dj`."""
    pieces = re.split("([0-9]{1,99})", folded(name).replace(".", "\0"))
    return [int(piece) if odd % 2 else piece for odd, piece in enumerate(pieces)], name


def quote(text: str) -> str:
    """A user's word in quotes, shortened to fit in a message."""
    return f"'{printable(_shortened(text))}'"


def shown(value: object) -> str:
    """A user's value of any type, shortened to fit in a message, with its control characters escaped."""
    return _shortened(repr(value))


def _shortened(text: str) -> str:
    return text if len(text) <= _LONGEST_WORD else text[: _LONGEST_WORD - 1] + "…"


def in_brief(names: Iterable[str]) -> str:
    """Names with commas between them. A long run that differs only by its numbers shows its first and last."""
    runs = ([*run] for _, run in groupby(names, lambda name: name.rstrip("0123456789")))
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 20 else ", ".join(run) for run in runs)


def nearest(word: str, known: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The known word that a misspelt one most likely stands for. `cutoff` is the least likeness, from 0 to 1."""
    return next(iter(difflib.get_close_matches(word[:_LONGEST_WORD], list(known), 1, cutoff)), None)


def did_you_mean(word: str, known: Iterable[str], otherwise: str = "") -> str:
    """A hint that names the nearest known word or one that `word` starts with, or else `otherwise`."""
    known = list(known)
    meant = nearest(word, known) or next((short for short in known if len(short) > 2 and word.startswith(short)), None)
    return f"did you mean {quote(meant)}?" if meant else otherwise


def unknown(kind: str, name: object, known: Iterable[str], meant: str | None = None) -> HintedError:
    """The error for a name that does not exist. `meant` is a known name that it is sure to stand for."""
    known = list(known)
    hint = did_you_mean(meant or str(name), known, f"choose from {in_brief(known)}")
    return HintedError(f"there is no {kind} {shown(name)}", hint)
