"""The cue: its keys, and the line that shows while a save is held back from the room."""

from tuiseq.liveset.liveset import FileChange
from tuiseq.liveset.track_list import TrackRow
from tuiseq.score import InputError
from tuiseq.settings.addresses import MASTER, is_bus
from tuiseq.ui.canvas import Canvas
from tuiseq.ui.keys import key
from tuiseq.ui.rows import StyledRow, clipped, fitted, width_of
from tuiseq.ui.state import ScreenState

RELEASE_KEY = "Ctrl+J"
HELD = "warning reverse bold"


def toggle_cue(state: ScreenState) -> None:
    """Puts the selected track in the headphones, or takes it out."""
    track = state.selected
    if state.has_cue and not track.is_a_track:
        advice = "cue a track that feeds it" if is_bus(track.identity) or track.identity == MASTER else ""
        raise InputError.of(f"{track.label} cannot be cued", advice)
    _read_the_last_save(state)
    if state.performance.toggle_cue(track.identity):
        holding = f": its saves are held until {RELEASE_KEY}" if track.file else ""
        state.say(f"{track.label} is cued{holding}.")
    else:
        state.say(f"{track.label} is off the cue." + " Its save is still held." * is_held(state.selected))


def is_held(track: TrackRow) -> bool:
    return bool(track.file and track.file.is_held)


def _read_the_last_save(state: ScreenState) -> None:
    """Reads a save that was made just before this key, so that the two take effect in the order of their keys."""
    if state.liveset.cued:
        state.performance.change_files(FileChange([]))


class CueLine(Canvas):
    KEY_GROUP = "Mixer"
    DEFAULT_CSS = "CueLine { height: 0; background: $panel; }"

    @key("ctrl+f", "Cue the track in the headphones, or end that", while_editing=True)
    def cue(self) -> None:
        toggle_cue(self.state)

    @key("ctrl+j ctrl+enter", "Release the held saves to the room", shown_as=RELEASE_KEY, while_editing=True)
    def release(self) -> None:
        _read_the_last_save(self.state)
        if names := self.state.performance.release():
            self.state.say(f"Released {', '.join(names)} to the room.")
        else:
            self.state.say("No save is held. Ctrl+F cues a track, and holds its saves.")

    @property
    def rows(self) -> int:
        return bool(self.state.performance.headphones.held)

    def depends_on(self) -> object:
        return [part.name for part in self.state.performance.headphones.held]

    def draw(self, width: int, height: int) -> list[StyledRow]:
        self.spots.append(self.key_button(0, 0, width, "ctrl+j"))
        names = ", ".join(part.name for part in self.state.performance.headphones.held)
        row = [(" HELD ", HELD), (f" {RELEASE_KEY}", "accent bold"), (" releases ", "bold")]
        row.append((clipped(names, width - width_of(row)), "warning bold"))
        return [[*row, (fitted(". The room plays the save before.", width - width_of(row)), "")]]
