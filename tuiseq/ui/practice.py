"""The keys for practising, and a line that shows the aids that are on. It takes no room while none is."""

from dataclasses import replace

from tuiseq.catalog.levels import MAX_BARS
from tuiseq.liveset.bars import check_loop, printed_bars
from tuiseq.settings.practice import PACE, Practice, bars_in_words, read_bars
from tuiseq.ui.canvas import Canvas
from tuiseq.ui.dialogs import Prompt
from tuiseq.ui.keys import key
from tuiseq.ui.rows import StyledRow, width_of

_LONGEST_COUNT_IN = 2  # bars, that the key steps through


class PracticeLine(Canvas):
    KEY_GROUP = "Practice"
    DEFAULT_CSS = "PracticeLine { height: 0; background: $panel; }"

    @property
    def rows(self) -> int:
        return self._practice != Practice()

    @key("O", "Loop some bars")
    async def loop_bars(self) -> None:
        liveset, performance, now = self.state.liveset, self.state.performance, self._practice.bars

        def read(text: str) -> Practice:
            check_loop(
                practice := replace(self._practice, bars=read_bars(text) if text else None), liveset, performance.place
            )
            return practice

        bars = printed_bars(liveset, performance.place)
        known = f"There are {bars[-1]}. " * (bars[-1] < MAX_BARS) + "The pickup is bar 0. " * (0 in bars)
        advice = f"The first and the last, such as 5-8. {known}\nLeave it empty to play them all."
        if practice := await Prompt("Loop some bars", advice, read, bars_in_words(now) if now else "").ask():
            performance.set_practice(practice)

    @key("%", "Play at a percentage of the tempo")
    async def type_pace(self) -> None:
        advice = f"From {PACE.low:g} to {PACE.high:g}. Changes of tempo keep their shape.\nLeave it empty for 100."
        prompt = Prompt(
            "Percent of the tempo", advice, lambda text: PACE.parse(text or "100"), str(self._practice.percent)
        )
        if percent := await prompt.ask():
            self._set_percent(int(percent))

    @key("(", "Practise 5% slower", -5)
    @key(")", "Practise 5% faster", 5)
    def nudge_pace(self, by: int) -> None:
        self._set_percent(int(min(max(self._practice.percent + by, PACE.low), PACE.high)))

    @key("P", "The metronome, on or off")
    def toggle_metronome(self) -> None:
        self.state.performance.set_practice(replace(self._practice, metronome=not self._practice.metronome))

    @key("I", "Count in: one bar, two, or none")
    def next_count_in(self) -> None:
        bars = self._practice.count_in + 1
        self.state.performance.set_practice(replace(self._practice, count_in=bars * (bars <= _LONGEST_COUNT_IN)))

    def depends_on(self) -> object:
        return self._practice

    def draw(self, width: int, height: int) -> list[StyledRow]:
        practice, bars = self._practice, self._practice.count_in
        aids = {
            "O": (f"loop {bars_in_words(practice.bars)}" if practice.bars else "no loop", bool(practice.bars)),
            "%": (f"{practice.percent}% of the tempo", practice.percent != 100),
            "P": ("metronome" if practice.metronome else "no metronome", practice.metronome),
            "I": (f"count-in {bars} bar{'s' * (bars > 1)}" if bars else "no count-in", bool(bars)),
        }
        row: StyledRow = []
        for pressed, (text, is_on) in aids.items():
            pieces = [(f" {pressed} ", "accent bold"), (f"{text}  ", "bold" if is_on else "muted")]
            self.spots.append(self.key_button(width_of(row), 0, width_of(pieces), pressed))
            row += pieces
        return [row]

    @property
    def _practice(self) -> Practice:
        return self.state.mix.practice

    def _set_percent(self, percent: int) -> None:
        if (gear := self.state.performance.gear) and gear.options.sync and percent != 100:
            return self.state.say("The tempo is shared with other gear, so change it there, or with T.")
        return self.state.performance.set_practice(replace(self._practice, percent=percent))
