"""The top line: where the music is, how fast it goes, and how the machine is coping."""

from tuiseq.playback.messages import Transport
from tuiseq.ui.canvas import Canvas, Row, fitted, width_of
from tuiseq.ui.keys import key


class TransportLine(Canvas):
    KEY_GROUP = "Transport"
    DEFAULT_CSS = "TransportLine { height: 1; background: $panel; }"

    @key("space", "Play or pause")
    def play_or_pause(self) -> None:
        performance = self.desk.performance
        performance.transport(Transport("pause" if performance.status.playing else "play"))

    def depends_on(self) -> object:
        return self._parts()

    def draw(self, width: int, height: int) -> list[Row]:
        left, right = self._parts()
        title = self.desk.liveset.layout.title
        room = min(len(title), width - width_of(left) - width_of(right) - 10)
        row = [(" tuiseq ", "bold reverse primary"), (f" {fitted(title, room)}", "bold"), *left]
        return [[*row, (" " * (width - width_of(row) - width_of(right)), ""), *right]]

    def _parts(self) -> tuple[Row, Row]:
        performance, status = self.desk.performance, self.desk.performance.status
        bar, beat = divmod(performance.lead_beat(), status.lead.bar if status.lead else 4)
        left = [
            (f"  {'▶' if status.playing else '‖'} {int(bar) + 1:2}.{int(beat) + 1}", "bold success"),
            (f"  {status.lead.bpm if status.lead else 120:.4g} bpm", "bold"),
            (f"  lands: {self.desk.mix.quantize}", "muted"),
        ]
        return left, [(f"DSP {status.load:3.0%}  {status.dropouts} drops ", "muted")]
