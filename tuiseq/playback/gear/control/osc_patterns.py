"""The address patterns of OSC 1.0: `?`, `*`, `[a-c]`, `[!a]` and `{play,pause}`."""

import re

_PIECE = re.compile(r"\*+|\[[^\]]*\]|\{[^}]*\}|\?|[^*?\[{]+|.")
_LETTERS = re.compile(r"(.)(?:-(.))?")


def matches(pattern: str, address: str) -> bool:
    """Whether a pattern stands for an address. No wildcard reaches across a slash."""
    wanted, parts = pattern.split("/"), address.split("/")
    return len(wanted) == len(parts) and all(map(_part_matches, wanted, parts))


def _part_matches(pattern: str, name: str) -> bool:
    """Every way through the name is followed at once, so the work grows only with the length of the pattern.

    A regular expression would backtrack, which `*a*a*a…` makes as slow as the sender likes.
    """
    reached = {0}
    for piece in _PIECE.findall(pattern):
        if piece[0] == "*":
            reached = set(range(min(reached), len(name) + 1))
        else:
            texts = _texts_of(piece, name)
            reached = {at + len(text) for at in reached for text in texts if name.startswith(text, at)}
        if not reached:
            return False
    return len(name) in reached


def _texts_of(piece: str, name: str) -> set[str]:
    """The texts that a piece of a pattern stands for. Of single letters, only those in the name are given."""
    if piece == "?":
        return set(name)
    if piece[0] + piece[-1] == "{}":
        return set(piece[1:-1].split(","))
    if piece[0] + piece[-1] == "[]":
        ranges = _LETTERS.findall(piece[1:-1].removeprefix("!"))
        listed = {letter for letter in name if any(low <= letter <= (high or low) for low, high in ranges)}
        return set(name) - listed if piece[1] == "!" else listed
    return {piece}
