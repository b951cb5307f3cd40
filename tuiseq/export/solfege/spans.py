"""Pairs the starts and the ends of a voice's slurs and hairpins, so that none is left open or closed twice."""

from collections.abc import Container, Sequence
from itertools import pairwise

from tuiseq.export.solfege.bars import BarEvent
from tuiseq.export.solfege.dynamics import ACCENT

_HAIRPINS = {"crescendo": ("cresc.", "!<(!", "!<)!"), "diminuendo": ("dim.", "!>(!", "!>)!")}


class Spans:
    """The signs of a voice's events, by their numbers in written order."""

    def __init__(self, events: Sequence[BarEvent], barriers: Container[int]) -> None:
        """A repeat sign or an ending stands before each of the `barriers`, and ends any hairpin."""
        self.opens_slur, self.closes_slur = set[int](), set[int]()
        self.opens_hairpin, self.closes_hairpin = dict[int, str](), dict[int, str]()  # both stand before their event
        struck = [at for at, event in enumerate(events) if event.dynamic is not None]
        self._slurs(events, struck)
        self._hairpins(events, struck, barriers)

    def _slurs(self, events: Sequence[BarEvent], struck: list[int]) -> None:
        first = None
        for at in struck:
            first = at if events[at].marks.starts_slur and first is None else first
            if first is not None and (events[at].marks.ends_slur or at == struck[-1]):
                while events[at].tied and at + 1 < len(events) and events[at + 1].dynamic is None:
                    at += 1
                self.opens_slur.add(first)
                self.closes_slur.add(at)
                first = None

    def _hairpins(self, events: Sequence[BarEvent], struck: list[int], barriers: Container[int]) -> None:
        """A hairpin is a word if a dynamic, another hairpin or a barrier ends it, and else a pair of ABC's signs."""
        first, level = None, ""
        for at, following in pairwise([*struck, len(events)]):
            marks, dynamic = events[at].marks, events[at].dynamic or ""
            before, level = level, level if dynamic == ACCENT else dynamic.removesuffix(ACCENT)
            has_dynamic = level != before or marks.states_dynamic
            if first is not None and marks.ends_hairpin and not (has_dynamic or marks.starts_hairpin):
                is_last = following == len(events) or any(one in barriers for one in range(at + 1, following + 1))
                if not (is_last or events[following].marks.starts_hairpin):
                    _, self.opens_hairpin[first], self.closes_hairpin[at] = _HAIRPINS[
                        events[first].marks.starts_hairpin
                    ]
            if marks.ends_hairpin or has_dynamic or at in barriers:
                first = None
            if marks.starts_hairpin:
                first, self.opens_hairpin[at] = at, _HAIRPINS[marks.starts_hairpin][0]
