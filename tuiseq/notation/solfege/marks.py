"""Keeps the marks that wait for a note or reach over several: dynamics, hairpins, slurs, staccato and grace notes."""

from collections.abc import Sequence
from fractions import Fraction
from typing import Any, Literal, NamedTuple

from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.elements import Element, Expression, Member, last_before
from tuiseq.score import ACCENT_VELOCITY, DYNAMICS, Report, Span
from tuiseq.score.marks import Grace
from tuiseq.score.notes import velocity_of

SWELL = 30  # of the velocity, in a hairpin that leads to no dynamic. That is two of them, as from p to mf
SOFTEST = 20
MOST_GRACES = 16
_EXAMPLES = {
    "accent": "an accent looks like: >do",
    "staccato dot": "a staccato looks like .do, and a dotted note like do.",
    "fermata": "it stands before its note or rest: fermata do",
    "slur": "a slur looks like: (do re mi)",
    "group of grace notes": 'grace notes look like {re}do, and a pattern stands in quotes: "{bd sd}"',
    "hairpin": "a hairpin looks like: p cresc. do re f mi",
}


class _Hairpin(NamedTuple):
    kind: Literal["crescendo", "diminuendo"]
    span: Span
    first: int  # the index of its first element
    velocity: int  # at its start
    is_closed: bool = False  # it ends on the next note, which may still get a dynamic


class Marker:
    def __init__(self, elements: list[Element], report: Report) -> None:
        """The marker changes `elements` when it learns where a slur or a hairpin ends."""
        self._elements, self._report = elements, report
        self.is_used = False  # by the voice, so far
        self._dynamic, self._velocity = "", 0  # that is 0 unless a hairpin has moved it
        self._is_stated = self._follows_hairpin = False  # the dynamic, if no note has had it yet
        self._waiting: dict[str, Span] = {}  # the marks for the next note
        self._slur: Span | None = None
        self._hairpin: _Hairpin | None = None
        self._ended: _Hairpin | None = None  # whose end is not marked yet
        self.graces: list[Element] | None = None  # while their brace is open
        self._graces: list[Member] = []
        self._slashed = False
        self._steps: dict[Span, int] = {}  # where the grace notes and their main note stand on the staff

    @property
    def level(self) -> tuple[str, int]:
        return self._dynamic, self._velocity

    @level.setter
    def level(self, level: tuple[str, int]) -> None:
        self._dynamic, self._velocity = level

    def before_note(self, mark: str, span: Span) -> None:
        self.is_used, self._waiting[mark] = True, span

    def forget(self) -> None:
        """Drops the marks of a note that is wrong, so that they give no second error."""
        self._hairpin = None if "hairpin" in self._waiting else self._hairpin
        self._waiting.clear()
        self._graces.clear()

    def dynamic(self, name: str) -> None:
        self._finish_hairpin(DYNAMICS[name])
        self._is_stated, self._follows_hairpin = True, bool(self._velocity)
        self.is_used, self._dynamic, self._velocity = True, name, 0

    def open_hairpin(self, kind: Literal["crescendo", "diminuendo"], span: Span) -> None:
        self.end_hairpins()
        self._hairpin = _Hairpin(kind, span, len(self._elements), self._velocity or velocity_of(self._dynamic))
        self.before_note("hairpin", span)

    def close_hairpin(self) -> None:
        if not self._hairpin:
            hint = "one looks like  !<(! do re !<)! mi,  and a dynamic, an ending or :| also ends it"
            raise Problem("there is no hairpin to end here", hint)
        self._hairpin = self._hairpin._replace(is_closed=True)

    def end_hairpins(self) -> None:
        """Ends any hairpin on its own last note, for places where no following note can carry its end."""
        self._finish_hairpin(None)
        ended, self._ended = self._ended, None
        inside = range(len(self._elements) - 1, ended.first - 1, -1) if ended else ()
        if (last := next((index for index in inside if self._elements[index].notes), None)) is not None:
            self._mark(last, ends_hairpin=True)

    def open_slur(self, span: Span) -> None:
        if self._slur:
            raise Problem("a slur cannot start inside another", "close that with ) first")
        self._slur = span
        self.before_note("slur", span)

    def close_slur(self) -> None:
        opened, self._slur, last = self._slur, None, last_before(self._elements)
        if not opened:
            raise Problem("there is no slur to close here", "a triplet ends by itself, after its third note")
        if self._waiting.pop("slur", None) or last is None or not self._elements[last].notes:
            raise Problem("a slur starts and ends on a note", _EXAMPLES["slur"])
        self._mark(last, ends_slur=True)

    def open_graces(self, span: Span, slashed: bool) -> None:
        self.graces, self._slashed = [], slashed
        self.before_note("group of grace notes", span)

    def note_step(self, span: Span, step: int) -> None:
        if self._graces or self.graces is not None:
            self._steps[span] = step

    def close_graces(self) -> None:
        graces, self.graces, hint = self.graces, None, _EXAMPLES["group of grace notes"]
        self._graces += (note for one in graces or () for note in one.notes)
        if graces is None:
            raise Problem("there are no grace notes to close here", hint)
        if not (graces and all(one.notes for one in graces) and len(self._graces) <= MOST_GRACES):
            self._graces.clear()
            span = self._waiting.pop("group of grace notes", None)
            raise Problem(f"these braces must hold 1 to {MOST_GRACES} notes, and no rest", hint, span)

    def at_bar_line(self) -> None:
        if span := self._waiting.pop("fermata", None):
            self._refuse("fermata", span)

    def marked(self, element: Element) -> Element:
        """The next element, with the marks that reach it."""
        if element.pattern:
            self.end_hairpins()
        elif element.notes and self._hairpin and self._hairpin.is_closed:
            self._finish_hairpin(None)
        waiting = self._waiting
        dynamic = self._dynamic + ">" * bool(waiting and waiting.pop("accent", None))
        states_dynamic = self._is_stated and (self._follows_hairpin or "hairpin" in waiting)
        self._is_stated &= not element.notes
        if not (waiting or self._slur or self._velocity or self._ended or states_dynamic):
            return element._replace(dynamic=dynamic) if dynamic else element
        fermata = bool(not element.pattern and waiting.pop("fermata", None))
        expression = Expression(velocity=self._velocity, slurred=bool(self._slur))
        marks = expression.marks._replace(fermata=fermata)
        if element.notes:
            top, _, place = max(element.notes)
            marks = marks._replace(
                staccato="staccato dot" in waiting,
                starts_slur="slur" in waiting,
                starts_hairpin=self._hairpin.kind if self._hairpin and "hairpin" in waiting else "",
                ends_hairpin=bool(self._ended),
                states_dynamic=states_dynamic,
                graces=tuple(Grace(one - top, self._steps[at] - self._steps[place]) for one, _, at in self._graces),
                slashed=self._slashed and bool(self._graces),
            )
            expression, self._ended = expression._replace(graces=tuple(self._graces)), None
        else:
            for mark in waiting.keys() - {"hairpin"}:
                self._refuse(mark, waiting[mark])
        self._waiting = {mark: span for mark, span in waiting.items() if mark == "hairpin" and not element.notes}
        self._graces = []
        return element._replace(dynamic=dynamic, expression=expression._replace(marks=marks))

    def finish(self) -> None:
        self.end_hairpins()
        if self.graces is not None and (span := self._waiting.pop("group of grace notes", None)):
            self._report.error(span, "these grace notes are never closed", _EXAMPLES["group of grace notes"])
        if self._slur and "slur" not in self._waiting:
            self._report.error(self._slur, "this slur is never closed", "end it with )")
        for mark, span in self._waiting.items():
            self._refuse(mark, span)

    def _refuse(self, mark: str, span: Span) -> None:
        self._report.error(span, f"this {mark} stands before no note", _EXAMPLES[mark])

    def _finish_hairpin(self, following: int | None) -> None:
        """Gives the notes of a hairpin their velocities. It leads to the dynamic that follows, if that lies its way."""
        hairpin, self._hairpin = self._hairpin, None
        if not hairpin:
            return
        if self._waiting.pop("hairpin", None):
            self._refuse("hairpin", hairpin.span)
            return
        way, first = 1 if hairpin.kind == "crescendo" else -1, hairpin.velocity
        inside = range(hairpin.first, len(self._elements))
        shares = _shares([self._elements[index] for index in inside])
        if following and (following - first) * way > 0:
            last = following
        else:  # no note follows at the level that it leads to, so its own last note has that
            last = min(max(first + way * SWELL, min(SOFTEST, first)), ACCENT_VELOCITY)
            latest = max(share for share, index in zip(shares, inside, strict=True) if self._elements[index].notes)
            shares = [share / (latest or 1) for share in shares]
        for index, share in zip(inside, shares, strict=True):
            if (element := self._elements[index]).notes:
                own = (element.expression or Expression())._replace(velocity=round(first + (last - first) * share))
                self._elements[index] = element._replace(expression=own)
        self._velocity, self._ended = last, hairpin

    def _mark(self, index: int, **marks: Any) -> None:
        own = (element := self._elements[index]).expression or Expression()
        self._elements[index] = element._replace(expression=own._replace(marks=own.marks._replace(**marks)))


def _shares(elements: Sequence[Element]) -> list[float]:
    """How far through some elements each of them starts."""
    total, done, shares = float(sum((one.length for one in elements), Fraction(0))) or 1, 0.0, []
    for element in elements:
        shares.append(done / total)
        done += float(element.length)
    return shares
