"""Gives a file's voices their common time: outside the scenes, and in each scene that has sections."""

from bisect import bisect_right
from collections.abc import Mapping, Sequence
from fractions import Fraction

from tuiseq.catalog.levels import TEMPO
from tuiseq.notation import limits
from tuiseq.notation.problem import Problem
from tuiseq.notation.solfege.bar_lengths import check_bars, check_ends, check_first_bars
from tuiseq.notation.solfege.elements import Row
from tuiseq.notation.solfege.sections import File, WrittenVoice
from tuiseq.notation.solfege.timeline import Timeline, opening_value, pickup_of
from tuiseq.score.model import WHOLE_SET, SetLine
from tuiseq.theory.barring import Barring
from tuiseq.theory.timing import Timing


class FileTime:
    def __init__(self, voices: Sequence[WrittenVoice], file: File, states_meter: bool) -> None:
        own, self._file = [voice.row for voice in voices], file
        self.meter = opening_value(own, "meter") or file.headers.meter
        self.stated_bpm: Fraction | None = opening_value(own, "bpm")
        self.bpm = self.stated_bpm or file.headers.bpm
        self.pickup = pickup_of(own, self.meter)
        opening = Barring(self.meter, self.pickup)
        self._scenes = list(dict.fromkeys(name for voice in voices for name in voice.sections))
        self._timelines: dict[str, Timeline] = {}
        checked = set[Row]()
        for scene in (WHOLE_SET, *self._scenes):
            rows = [row for voice in voices for row in voice.rows_in(scene)]
            checked.update(new := [row for row in rows if row not in checked])
            for row in new:
                self._require_within_limit(row, opening)
            self._timelines[scene] = timeline = Timeline(rows, opening, file.tally, file.report)
            new = [row for row in new if not file.report.failed and any(one.sign for one in row.elements)]
            check_first_bars(new, timeline.barring, file.report)
            said = len(file.report.diagnostics)
            for row in new:
                check_bars(row, timeline.barring, file.report, states_meter or "meter" in row.kinds)
            if len(file.report.diagnostics) == said:  # a wrong bar explains an early end
                check_ends(new, timeline.barring, file.report)
        self.length = max(map(self._timelines[WHOLE_SET].length_of, own), default=Fraction(0))

    def timeline_in(self, scene: str) -> Timeline:
        return self._timelines[scene]

    def timings(self, set_lines: Mapping[str, Mapping[str, SetLine]]) -> tuple[Timing, dict[str, Timing]]:
        """The timing outside the scenes, and in each scene where it is another."""

        def timing(scene: str) -> Timing:
            # A scene's tempo multiplies the changes. So a section's own Speed line is taken out of them here.
            line = set_lines.get(scene, {}).get(TEMPO.name) if scene else None
            scale = self.bpm / Fraction(str(line.value)) if line and isinstance(line.value, int | float) else 1
            # With sections, repeat signs would stand in other music.
            return self._timelines[scene].timing(self.bpm, Fraction(scale), not self._scenes)

        usual = timing(WHOLE_SET)
        return usual, {scene: own for scene in self._scenes if (own := timing(scene)) != usual}

    def _require_within_limit(self, row: Row, barring: Barring) -> None:
        if (beats := row.beats(barring))[-1] > (longest := limits.max_beats(self.bpm)):
            raise Problem(limits.TOO_LONG, span=row.elements[max(bisect_right(beats, longest) - 1, 0)].span)
