"""The scenes with their keys, and beneath them the song. It takes no room in a set that has none."""

from collections.abc import Callable
from functools import partial
from itertools import accumulate, pairwise

from rich.cells import cell_len
from textual.geometry import Region

from tuiseq.settings.song import SongPosition
from tuiseq.ui.canvas import Canvas, button
from tuiseq.ui.rows import StyledRow, clipped, width_of
from tuiseq.ui.scenes.keys import LAUNCH_KEYS
from tuiseq.ui.state import ScreenState

TALL_ENOUGH = 30  # the least height of the screen at which the song gets a row
NAME_WIDTHS = (20, 12, 8, 6)  # the widest at which all scenes fit is used
_PLAYING, _WAITING = "success reverse bold", "warning reverse bold"


class SceneStrip(Canvas):
    DEFAULT_CSS = "SceneStrip { height: 0; background: $panel; }"

    def __init__(self, state: ScreenState, launch: Callable[[SongPosition], None]) -> None:
        super().__init__(state)
        self._launch = launch

    @property
    def rows(self) -> int:
        mix = self.state.mix
        return bool(mix.song.scenes) + (bool(mix.song.steps) and self.app.size.height >= TALL_ENOUGH)

    @property
    def _beat(self) -> tuple[int, float]:
        """The bar of the song, and the share of it that is over."""
        bar, _, beat, beats = self.state.performance.bar_heard()
        return (bar, int(beat) / beats) if bar >= 0 else (0, 0)

    def depends_on(self) -> object:
        performance, song = self.state.performance, self.state.mix.song
        place = performance.place
        return list(song.scenes), song.steps, place, performance.status.waiting, song.follows(place) and self._beat

    def draw(self, width: int, height: int) -> list[StyledRow]:
        about = self._about_song()
        row = self._scenes(width - width_of(about))
        if about:
            self.spots.append(self.key_button(width - width_of(about), 0, width_of(about), "f"))
        top = [*row, (" " * (width - width_of(row) - width_of(about)), ""), *about]
        return [top, self._song(width)] if height > 1 and self.state.mix.song.steps else [top]

    def _about_song(self) -> StyledRow:
        performance, song = self.state.performance, self.state.mix.song
        place = performance.status.waiting or performance.place
        if not song.steps:
            return []
        if not song.follows(place):
            return [(" f ", "accent bold"), ("follows the song ", "muted")]
        if performance.status.waiting:
            return [(" back to the song ", "warning bold")]
        step = place.step or 0
        left = sum(one.bars for one in song.steps[: step + 1]) - self._beat[0]
        left, name = min(max(left, 1), song.steps[step].bars), song.at_step(step + 1).scene
        coming = f"{clipped(name, 12)} in {left} bar{'s' * (left != 1)} "
        return [(" song: ", "muted"), (coming, "warning bold" if left == 1 else "")]

    def _scenes(self, width: int) -> StyledRow:
        """Draws the scenes' tabs. If they do not all fit, it scrolls to the one that waits, or else plays."""
        names, performance = list(self.state.mix.song.scenes), self.state.performance
        for limit in NAME_WIDTHS:
            tabs = [self._tab(number, name, limit) for number, name in enumerate(names)]
            if sum(map(width_of, tabs)) <= width:
                break
        wanted = (performance.status.waiting or performance.place).scene
        last = names.index(wanted) if wanted in names else 0
        first = next((n for n in range(last) if sum(map(width_of, tabs[n : last + 1])) <= width - 4), last)
        row: StyledRow = [(" ‹", "muted")] if first and sum(map(width_of, tabs)) > width else []
        for number in range(first if row else 0, len(tabs)):
            if width_of(row) + width_of(tabs[number]) > width - 2 * (number < len(tabs) - 1):
                self.spots.append(self.key_button(width_of(row), 0, 2, "c"))
                return [*row, (" ›", "muted")]
            place = Region(width_of(row), 0, width_of(tabs[number]), 1)
            self.spots.append(button(place, partial(self._launch, SongPosition(names[number], None))))
            row += tabs[number]
        return row

    def _tab(self, number: int, name: str, limit: int) -> StyledRow:
        waiting = self.state.performance.status.waiting
        mark, style = ("▶", _PLAYING) if self.state.scene == name else (" ", "band")
        if waiting and waiting.scene == name:
            mark, style = "»", _WAITING
        shortcut = LAUNCH_KEYS[number] if number < len(LAUNCH_KEYS) else ""
        key_style = "accent bold band" if style == "band" else style
        return [(" ", ""), (f" {shortcut}", key_style), (f"{mark}{clipped(name, limit)} ", style)]

    def _song(self, width: int) -> StyledRow:
        """Draws the song's steps, each as wide as it is long. The one that plays is filled as far as it has got."""
        performance, song = self.state.performance, self.state.mix.song
        place, per_bar = performance.place, (width - 1) / song.bars
        follows, bars = song.follows(place), [0, *accumulate(step.bars for step in song.steps)]
        now = round(sum(self._beat) * per_bar) + 1
        row: StyledRow = []
        for number, (first, last) in enumerate(pairwise(round(bar * per_bar) for bar in bars)):
            if last == first:
                continue
            step, cells, here = song.steps[number], last - first - 1, song.at_step(number)
            label = f"{step.scene} {step.bars} " if cell_len(step.scene) + 3 < cells else step.scene
            label = clipped(label, cells)
            self.spots.append(button(Region(first, 1, last - first, 1), partial(self._launch, here)))
            playing, line = follows and here == place, cells - cell_len(label)
            done = min(max(round(line * (now - first) / (last - first)), 1), line) if playing else 0
            style = "warning bold" if here == performance.status.waiting else "success bold" if playing else "muted"
            row += [("▶" if playing and not cells else " ", style), (label, style), ("━" * done, style)]
            row.append(("─" * (line - done), "faint"))
        return row
