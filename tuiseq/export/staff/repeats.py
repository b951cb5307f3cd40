"""Puts repeat signs back on bars that were written out, wherever every voice repeats exactly."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

from tuiseq.export.staff.rhythm import Bars, StaffEvent
from tuiseq.score import Repeat


@dataclass
class PrintedBar:
    """A bar as it is printed, with the signs at its bar lines."""

    index: int  # its position among the bars that are played
    opens: bool = False
    times: int = 0  # the passes of the repeat that it closes, or 0
    ending: list[int] = field(default_factory=list)  # the passes of the ending that it is in
    starts_ending: bool = False
    ends_ending: bool = False


def fold_repeats(repeats: Sequence[Repeat], voices: list[Bars], bar: Fraction, with_counts: bool) -> list[PrintedBar]:
    """The bars to print. Unless `with_counts`, a repeat of more than two passes and no endings is written out."""
    written: list[PrintedBar] = []
    played = 0
    for repeat in sorted(repeats, key=lambda one: (one.start, -one.common)):
        has_endings = any(number for number, _ in repeat.endings)
        if repeat.start < played * bar or not (with_counts or has_endings or len(repeat.endings) == 2):
            continue
        if found := _fold(repeat, voices, bar):
            written += [*map(PrintedBar, range(played, found[0][0].index)), *found[0]]
            played = found[1]
    return [*written, *map(PrintedBar, range(played, len(voices[0])))]


def _fold(repeat: Repeat, voices: list[Bars], bar: Fraction) -> tuple[list[PrintedBar], int] | None:
    """A repeat's printed bars, and the first bar played after them. None unless every voice repeats whole bars."""
    if any(beats % bar for beats in (repeat.start, repeat.common, *(beats for _, beats in repeat.endings))):
        return None
    at, shared, passes = repeat.start // bar, repeat.common // bar, len(repeat.endings)
    if not shared or passes < 2:
        return None
    common, endings = range(at, at + shared), dict[int, tuple[range, list[int]]]()
    for count, (number, beats) in enumerate(repeat.endings, 1):
        # The last ending has no end of its own, so its bracket covers a bar.
        own = range(at + shared, at + shared + (beats // bar or (number > 0 and count == passes)))
        first, numbers = endings.setdefault(number, (own, []))
        numbers.append(count)
        if own.stop > len(voices[0]) or (number and not own):
            return None
        if not all(_same(bars, common, range(at, own.start)) and _same(bars, first, own) for bars in voices):
            return None
        at = own.stop
    written = [*map(PrintedBar, common)]
    written[0].opens = True
    for number, (own, numbers) in endings.items():
        if number:
            written += [PrintedBar(index, ending=numbers) for index in own]
            written[-len(own)].starts_ending = written[-1].ends_ending = True
        if numbers != [passes]:
            written[-1].times = 2 if number else passes
    return written, at


def _same(bars: Bars, these: range, those: range) -> bool:
    if not these:
        return True
    # A tie cannot lead into a repeat, or out of its end.
    crossed = bars[those.start][0].tied_from or bars[those.stop - 1][-1].tied_on
    return not crossed and all(_appearance(bars[a]) == _appearance(bars[b]) for a, b in zip(these, those, strict=True))


def _appearance(events: list[StaffEvent]) -> list[object]:
    return [(event.length, event.tied_on, [(tone.pitch, tone.dynamic) for tone in event.tones]) for event in events]
