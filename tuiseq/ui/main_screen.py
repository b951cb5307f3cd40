"""The main screen: lays the widgets out, hands each its keys, and moves them all from one timer."""

import inspect
import time
from collections.abc import Awaitable, Callable
from typing import ClassVar, cast

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Horizontal, Vertical
from textual.screen import Screen

from tuiseq.ui.canvas import Canvas
from tuiseq.ui.controls.keys import ControlKeys
from tuiseq.ui.cue import CueLine
from tuiseq.ui.dialogs import complain, reporting
from tuiseq.ui.footer import Footer
from tuiseq.ui.help import Help
from tuiseq.ui.keys import Action, actions_of, key
from tuiseq.ui.layout import MOST_VIEWS, Needs, layout_for
from tuiseq.ui.library.keys import LibraryKeys
from tuiseq.ui.mixer.widget import Mixer
from tuiseq.ui.notifications import Notifications
from tuiseq.ui.practice import PracticeLine
from tuiseq.ui.presets import PresetKeys
from tuiseq.ui.problems import Problems
from tuiseq.ui.rack.widget import Rack
from tuiseq.ui.scenes.grid import has_sections
from tuiseq.ui.scenes.keys import SceneKeys
from tuiseq.ui.scenes.sections import SectionKeys
from tuiseq.ui.scenes.strip import SceneStrip
from tuiseq.ui.set_keys import SetKeys
from tuiseq.ui.source.editor import Editor
from tuiseq.ui.source.hints import Completions, HelpLine
from tuiseq.ui.source.view import SourceView
from tuiseq.ui.state import ScreenState
from tuiseq.ui.switches import Switchboard
from tuiseq.ui.track_keys import TrackKeys
from tuiseq.ui.tracks import TrackTable
from tuiseq.ui.transport import TransportLine
from tuiseq.ui.views.viewer import SECTIONS, VIEWS, Viewer

FRAME_SECONDS = 1 / 20
IDLE_FRAME_SECONDS = 1 / 2
ACTIVE_SECONDS = 2  # of full frame rate after the last key or sound, while the meters fall


class _ScreenKeys:
    KEY_GROUP = "Screen"

    def __init__(self, main_screen: "MainScreen") -> None:
        self._main_screen = main_screen

    @key("v", "Show sections, roll, scope or spectrum")
    def next_view(self) -> None:
        self._main_screen.view = (self._main_screen.view + 1) % (len(self._main_screen.views) + 1)

    @key("?", "Show the keys (F1 while editing)")
    def help(self) -> None:
        self._main_screen.app.push_screen(Help(ACTIONS, bool(self._main_screen.editor.display)))

    @key("ctrl+p", "Search the commands, or choose a theme", shown_as="Ctrl+P")
    def palette(self) -> None:
        self._main_screen.app.action_command_palette()


ACTIONS = actions_of(
    [
        TransportLine,
        PracticeLine,
        TrackTable,
        TrackKeys,
        SceneKeys,
        SectionKeys,
        Editor,
        SourceView,
        ControlKeys,
        Rack,
        PresetKeys,
        Mixer,
        CueLine,
        SetKeys,
        LibraryKeys,
        _ScreenKeys,
    ]
)


class MainScreen(Screen[None]):
    AUTO_FOCUS = ""
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding(",".join(action.key.names), f"press({number})", priority=True) for number, action in enumerate(ACTIONS)
    ]
    DEFAULT_CSS = """
    MainScreen { overflow: hidden hidden; layers: default above; }
    MainScreen #side { width: 32%; min-width: 30; max-width: 52; }
    MainScreen #bottom { height: 8; }
    MainScreen Rack { width: 1fr; height: 100%; }
    MainScreen.editing #side { width: 24%; min-width: 24; max-width: 40; }
    MainScreen ToastRack, MainScreen Toast, MainScreen ToastHolder { visibility: hidden; }
    """

    def __init__(self, state: ScreenState, has_waiting_keys: Callable[[], bool]) -> None:
        super().__init__()
        self._state, self._has_waiting_keys, self.editor = state, has_waiting_keys, Editor(state)
        self.view = 0  # the index among `views` of the view under the score; the others go beside it if they fit
        self._arranged_for: object = None
        self._owners: dict[type, object] = {}  # empty until the widgets are there
        self.asking = False  # a key has a dialog open, or is about to
        self._active_until = self._last_tick = 0.0
        self._last_action: Action | None = None

    @property
    def views(self) -> tuple[str, ...]:
        return VIEWS if has_sections(self._state) else tuple(view for view in VIEWS if view != SECTIONS)

    def compose(self) -> ComposeResult:
        state = self._state
        self._scene_keys = SceneKeys(state, self.editor)
        self._viewers = [Viewer(state, self._scene_keys.launch) for _ in range(MOST_VIEWS)]
        self._strip = SceneStrip(state, self._scene_keys.launch)
        self._rack, switchboard = Rack(state), Switchboard(state)
        self._mixer = Mixer(state, switchboard, self._rack.select_level)
        self._messages = PracticeLine(state), CueLine(state), Notifications(state)
        yield from (TransportLine(state), self._strip)
        with Horizontal(id="middle"):
            yield Vertical(TrackTable(state, switchboard), *self._viewers[1:], id="side")
            yield Vertical(SourceView(state), self.editor, self._viewers[0])
        yield from (*self._messages, Problems(state), HelpLine(state, self.editor))
        yield from (Horizontal(self._rack, self._mixer, id="bottom"), Footer(state))
        yield Completions(state, self.editor)

    def on_mount(self) -> None:
        self._canvases, self._source = list(self.query(Canvas)), self.query_one(SourceView)
        others = [self.editor, self._scene_keys, PresetKeys(self._state), _ScreenKeys(self)]
        others += [owner(self._state, self.editor) for owner in (SetKeys, TrackKeys, SectionKeys, LibraryKeys)]
        others.append(ControlKeys(self._state, lambda: self._mixer if self._state.is_mixing else self._rack))
        self._owners = {type(owner): owner for owner in (*self._canvases, *others)}
        self._problems = self.query_one(Problems)
        if draft := self._state.editing:  # the screen has restarted, and what is typed next must not run commands
            self.editor.resume(draft)
        elif not self._state.drafts:
            self._open_what_is_blank()
        self.set_interval(FRAME_SECONDS, self._frame)
        self.tick()

    def _open_what_is_blank(self) -> None:
        """Opens the editor on a score that was named on the command line and has no text yet."""
        state = self._state
        for index, track in enumerate(state.channels):
            if track.part and track.part.is_blank and track.part.path in state.liveset.paths.given:
                state.select(index)
                with reporting(self.app):
                    self.editor.open()
                if hint := track.part.data is None and track.part.reading.errors[0].hint:
                    complain(self.app, f"{track.part.name} is a new file; {hint}", "warning")
                return

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        if action != "press":
            return True
        state, asked = self._state, ACTIONS[cast(int, parameters[0])]
        if state.passes_next_key:  # the rack, the mixer and the score view are hidden, so their keys stay off
            return asked.key.while_playing and asked.owner not in (ControlKeys, Rack, Mixer, SourceView)
        return bool(self._owners) and (asked.key.while_editing if state.editing else asked.key.while_playing)

    def action_press(self, number: int) -> None:
        self.press(ACTIONS[number])

    def on_resize(self) -> None:
        if self._owners:
            self.tick()

    def on_mouse_down(self) -> None:
        self._active_until = time.monotonic() + ACTIVE_SECONDS

    def press(self, action: Action) -> None:
        method = getattr(self._owners[action.owner], action.method)
        self._problems.dismiss_welcome()
        self._state.passes_next_key = False
        self._state.key_presses += 1
        self._active_until = time.monotonic() + ACTIVE_SECONDS
        if not inspect.iscoroutinefunction(method):
            with reporting(self.app):
                method(*action.key.arguments)
        elif not self.asking or action.method == "quit":
            self.asking = True
            self.run_worker(self._ask(method(*action.key.arguments)))
        repeats, self._last_action = action is self._last_action, action
        if not (repeats and self._has_waiting_keys()):  # drawing each repeat of a held key would fall behind
            self.tick()

    async def _ask(self, dialogue: Awaitable[None]) -> None:
        with reporting(self.app):
            await dialogue
        self.asking = False

    def _frame(self) -> None:
        now, status = time.monotonic(), self._state.performance.status
        if status.playing or status.output_peak > 1e-3 or self._state.editing or self._state.performance.remark:
            self._active_until = now + ACTIVE_SECONDS
        if now < self._state.performance.loading_since + FRAME_SECONDS:
            return  # a save gets the GIL to itself, for one frame
        if now < self._last_tick + FRAME_SECONDS / 2:
            return  # a key has just drawn it
        if now < self._active_until or now > self._last_tick + IDLE_FRAME_SECONDS:
            self.tick()

    def tick(self) -> None:
        performance, self._last_tick = self._state.performance, time.monotonic()
        if performance.failure or performance.status.finished or self._state.signal:
            self.app.exit()
        while performance.notices:
            notice = performance.notices.popleft()
            if notice.severity == "information":
                self._state.say(notice.text)
            else:
                complain(self.app, notice.text, notice.severity)
        if gear := performance.gear:
            gear.select(self._state.selected.identity)
        if remark := performance.remark:
            performance.remark = ""
            self._state.say(remark)
        self._arrange()
        self.editor.tick()
        for canvas in self._canvases:
            canvas.tick()

    def _arrange(self) -> None:
        state, views, strip, messages = self._state, self.views, self._strip.rows, [one.rows for one in self._messages]
        editing, has_views = state.editing is not None, self.view < len(views)
        lines = 2 + strip + self._problems.rows * (not editing)  # errors come and go while typing
        needs = Needs(
            *self.app.size,
            len(state.channels),
            lines,
            sum(messages),
            has_views,
            editing,
            state.is_mixing,
            self._mixer.wanted_width,
        )
        if (shape := (needs, strip, messages, self.view, views)) == self._arranged_for:
            return
        self._arranged_for, layout = shape, layout_for(needs)
        for widget, rows in zip((self._strip, *self._messages), (strip, *messages), strict=True):
            widget.styles.height = rows
        self.query_one("#middle").display = editing or layout.middle > 0
        self.query_one("#bottom").styles.height, self._mixer.styles.width = layout.bottom, layout.mixer
        self.query_one(TrackTable).styles.height = needs.tracks + 2 if layout.beside else "1fr"
        self._source.display, self.query_one(HelpLine).display = not editing, editing
        self._rack.display, self._mixer.display = not (editing or state.is_mixing), layout.mixer > 0
        self.set_class(editing, "editing")
        for place, viewer in enumerate(self._viewers):
            viewer.view = views[(self.view + place - editing) % len(views)]
            viewer.display = place <= layout.beside if place else layout.under_score > 0
        self._viewers[0].styles.height = layout.under_score
