"""The list of tracks, with a meter for each."""

from tuiseq.ui.canvas import Canvas, Row, fitted, voice_colour
from tuiseq.ui.desk import MASTER, Channel, Desk
from tuiseq.ui.keys import key
from tuiseq.ui.meters import Needles, meter


class TrackList(Canvas):
    KEY_GROUP = "Tracks"
    DEFAULT_CSS = "TrackList { width: 30%; min-width: 28; max-width: 48; border: round $foreground 30%; }"

    def __init__(self, desk: Desk) -> None:
        super().__init__(desk)
        self._needles = Needles()
        self._levels: dict[str, float] = {}
        self._top = 0
        self.set_titles("Tracks")

    @key("j", "Select the next track", 1)
    @key("k", "Select the track before", -1)
    def step(self, by: int) -> None:
        channels = self.desk.channels
        self.desk.select((channels.index(self.desk.selected) + by) % len(channels))

    @key("0", "Select the master")
    def select_master(self) -> None:
        self.desk.select(-1)

    def depends_on(self) -> object:
        status = self.desk.performance.status
        self._levels = self._needles.follow({**status.peaks, MASTER: status.output_peak})
        return self._levels, self.desk.selected, self.desk.channels, self.desk.mix

    def draw(self, width: int, height: int) -> list[Row]:
        *tracks, master = self.desk.channels
        room = max(height - 1, 1)
        if (selected := self.desk.selected) is not master:
            index = tracks.index(selected)
            self._top = min(max(self._top, index - room + 1), index)
        self._top = max(0, min(self._top, len(tracks) - room))
        shown = list(enumerate(tracks))[self._top : self._top + room]
        return [*(self._row(index, track, width) for index, track in shown), self._row(None, master, width)]

    def _row(self, index: int | None, channel: Channel, width: int) -> Row:
        selected = channel is self.desk.selected
        instrument = self.desk.instrument_of(channel)
        meter_width = max(5, width // 4)
        row = [
            ("▸" if selected else " ", "accent bold"),
            (f"{0 if index is None else index + 1:<2}", "muted"),
            (fitted(channel.label, width - meter_width - 14), "bold " + ("" if index is None else voice_colour(index))),
            (f" {fitted(instrument.type if instrument else '', 8)} ", "muted"),
            *meter(self._levels.get(channel.name, 0), meter_width),
            (" ", ""),
        ]
        return [(text, f"{style} band") for text, style in row] if selected else row
