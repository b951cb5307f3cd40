"""Shares out the screen's room."""

from typing import NamedTuple

SMALLEST_VIEW = 7  # rows
MOST_VIEWS = 3  # at a time
DOCKING = 160, 36  # the smallest screen on which the mixer stands beside the rack
_LEAST_MIXER, _LEAST_ABOVE_MIXER = 24, 9  # rows, for the open mixer to leave the score in sight
_LEAST_UNDER_SCORE = 4  # rows
_LEAST_RACK = 90  # columns, beside the mixer


class Needs(NamedTuple):
    width: int
    height: int
    tracks: int
    lines: int  # the rows of the top and bottom lines, the scenes and the problems
    messages: int  # the rows of the notifications and of a held save
    has_views: bool
    editing: bool
    mixing: bool
    mixer_width: int  # with which it shows every strip


class Layout(NamedTuple):
    middle: int  # the rows of the track list and the score, with their views
    bottom: int  # the rows of the rack and the mixer
    under_score: int = 0  # the rows of the view there
    beside: int = 0  # how many views stand under the track list
    mixer: int = 0  # its columns


def layout_for(needs: Needs) -> Layout:
    """Messages get their rows from the view under the score and then from the rack, so the score keeps its own."""
    room, messages = max(needs.height - needs.lines, 0), needs.messages
    if needs.editing:
        return Layout(room - 1, 0, beside=_beside(needs, room - 1))
    if needs.mixing:
        middle = min(room // 3, room - _LEAST_MIXER)
        middle *= middle >= _LEAST_ABOVE_MIXER
        return Layout(middle, max(room - middle - messages, 0), mixer=needs.width)
    is_docked = needs.width >= DOCKING[0] and needs.height >= DOCKING[1]
    rack = min(max(needs.height // 3, 8), 16 if is_docked else 13)
    middle = room - rack
    under = max(middle * 9 // 20, 6) if middle >= 12 and needs.has_views else 0
    taken = min(messages, under)
    middle, under, rack = middle - taken, under - taken, max(rack - (messages - taken), 0)
    mixer = min(needs.mixer_width, needs.width - _LEAST_RACK) * is_docked
    return Layout(middle, rack, under * (under >= _LEAST_UNDER_SCORE), _beside(needs, middle), mixer)


def _beside(needs: Needs, middle: int) -> int:
    return min(max(middle - needs.tracks - 2, 0) // SMALLEST_VIEW, MOST_VIEWS - 1) * needs.has_views
