"""The rack on the screen."""

from functools import partial

from rich.cells import cell_len
from textual.geometry import Offset, Region

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.catalog.general_midi import MIDI_OUT
from tuiseq.catalog.levels import BARS
from tuiseq.catalog.parameters import Choice, Label, Number, Switch, Value, can_move
from tuiseq.catalog.values import as_typed, read_value, wave_of
from tuiseq.liveset.edits.controls import add_effect, added_effects, move_effect, remove_effect
from tuiseq.notation.context import MAX_EFFECTS
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.pattern.moving import WAVES
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS
from tuiseq.settings.addresses import ENABLED, LEVELS, MASTER, Address, Panel
from tuiseq.ui.canvas import Canvas, Spot, button
from tuiseq.ui.dialogs import Prompt
from tuiseq.ui.keys import key
from tuiseq.ui.learning import learn
from tuiseq.ui.meters import MeterLevels
from tuiseq.ui.pickers import Item, Picker
from tuiseq.ui.rack.drawing import Drawing, draw_panel
from tuiseq.ui.rack.panels import Control, RackPanel, panels_of
from tuiseq.ui.rows import StyledRow, clipped, fitted, width_of
from tuiseq.ui.state import ScreenState

FINE, COARSE = 0.1, 5
SWING, WAVE_BARS = 0.15, 2  # of the wave that `~` gives: the share of the slider to either side, and its length


class Rack(Canvas):
    KEY_GROUP = "Rack"

    def __init__(self, state: ScreenState) -> None:
        super().__init__(state)
        self._places: dict[str, tuple[int, int]] = {}  # for each channel, its selected panel and control
        self._first = 0  # the leftmost panel in sight
        self._meters = MeterLevels(state.performance)
        self._before_waves: dict[object, tuple[Value, Value]] = {}  # each wave from `~`, and the value before it
        self._shown: tuple[object, list[RackPanel]] = None, []  # the panels, after the inputs that they were built from
        self._drawn: list[tuple[object, Drawing]] = []
        self._moving: tuple[object, list[tuple[str, Value]]] = None, []

    @property
    def _panels(self) -> list[RackPanel]:
        state, status = self.state, self.state.performance.status
        given = state.selected, state.mix, state.scene, status.brought_in, status.made_at, self._ports
        if given != self._shown[0]:
            self._shown = given, panels_of(state, state.selected)
        return self._shown[1]

    @property
    def _ports(self) -> object:
        return (gear := self.state.performance.gear) and gear.report.outputs

    @property
    def _place(self) -> tuple[int, int]:
        panels, (panel, control) = self._panels, self._places.get(self.state.selected.identity, (0, 0))
        panel = min(panel, len(panels) - 1)
        return panel, min(control, len(panels[panel].controls) - 1)

    @property
    def _panel(self) -> RackPanel:
        return self._panels[self._place[0]]

    @property
    def _control(self) -> Control:
        return self._panel.controls[self._place[1]]

    def _select(self, panel: int, control: int = 0) -> None:
        self._places[self.state.selected.identity] = panel, control

    @property
    def _added(self) -> list[Panel]:
        """The selected channel's effects that are not its score's."""
        return list(added_effects(self.state.settings, self.state.selected.identity))

    def _select_effect(self, effect: Panel) -> None:
        self._select([panel.identity for panel in self._panels].index(effect))

    @key("tab l", "Select the next panel", 1)
    @key("shift+tab h", "Select the panel before", -1)
    def step_panel(self, by: int) -> None:
        self._select((self._place[0] + by) % len(self._panels))

    @key("down", "Select the next control", 1)
    @key("up", "Select the control before", -1)
    def step_control(self, by: int) -> None:
        panel, control = self._place
        self._select(panel, (control + by) % len(self._panel.controls))

    @key("/", "Find a control of any track by name")
    async def find(self) -> None:
        state, items = self.state, list[Item[tuple[int, int, int]]]()
        for t, track in sorted(enumerate(state.channels), key=lambda pair: pair[1] is not state.selected):
            for p, panel in enumerate(panels_of(state, track)):
                for c, control in enumerate(panel.controls):
                    slider, value = control.slider, control.value
                    shown = str(value) if control.moves else slider.show(control.on_slider(value))
                    items.append(Item(track.label, f"{panel.title} {slider.name}", shown, (t, p, c)))
        if (found := await Picker("Find a control", items).ask()) and found[0] < len(state.channels):
            state.select(found[0])
            self._select(*found[1:])

    @key("right", "Turn the control up or down", 1, shown_as="← →")
    @key("left", "", -1)
    @key(".", "Turn it in fine steps", FINE, shown_as=", .")
    @key("comma", "", -FINE)
    @key(">", "Turn it in coarse steps", COARSE, shown_as="< >")
    @key("<", "", -COARSE)
    def adjust(self, steps: float) -> None:
        control = self._control
        if isinstance(control.parameter, Label):
            self.state.say(f"Enter types a {control.parameter.name}.")
        control.set(control.nudged(control.value, steps))

    @key("enter", "Type a value, a pattern or a wave")
    async def type_value(self) -> None:
        panel, control = self._panel, self._control
        parameter, advice = control.parameter, f"{control.parameter.help}: {control.parameter.allowed}"
        if can_move(parameter):
            low, high = map(as_typed, _swing_of(control))
            advice += f"\nTo move it: <{low} {high}>, sine({low} {high} 4), or {', '.join(list(WAVES)[1:])}"
        if (panel.identity.type, parameter.name) == (MIDI_OUT, "port") and (gear := self.state.performance.gear):
            advice = "\n    ".join([f"{parameter.help}. Now there is:", *(gear.report.offered[:12] or ["no other"])])
        title = f"{panel.title} {parameter.name}"
        typed = await Prompt(title, advice, partial(read_value, parameter), as_typed(control.value)).ask()
        if typed is not None and self._control.parameter == parameter:  # a save may have changed the rack meanwhile
            self._control.set(typed)

    @key("~", "Put a wave on the control, or take it off")
    def toggle_wave(self) -> None:
        control, place = self._control, (self.state.selected.identity, self._panel.title, self._control.parameter.name)
        if not can_move(control.parameter):
            self.state.say(f"The {control.parameter.name} cannot move; Enter types a value.")
        elif control.moves:
            wave, before = self._before_waves.pop(place, ("", 0))
            control.set(before if wave == control.value else _rounded(control.now))
        else:
            kind = "square" if isinstance(control.parameter, Switch | Choice) else "sine"
            self._before_waves[place] = wave_of(control.parameter, kind, *_swing_of(control), WAVE_BARS), control.value
            control.set(self._before_waves[place][0])

    @key("d", "Reset the control to its default")
    def reset(self) -> None:
        control = self._control
        control.set(control.with_slider_at(control.now, control.slider.default))

    @key("ctrl+l", "Learn a MIDI knob or pad")
    async def learn(self) -> None:
        panel, control = self._panel, self._control
        address = control.address
        is_learnable = not isinstance(control.parameter, Label) and address[1:] != (LEVELS, BARS.name)
        effect = panel.identity if panel.kind == "effect" else None
        await learn(self.state, address if is_learnable else None, control.bar, effect)

    @key("a", "Add an effect at the end", False)
    @key("A", "Add an effect before the selected one", True)
    async def add(self, before: bool) -> None:
        if len(self._added) >= MAX_EFFECTS:
            return self.state.say(f"A chain holds {MAX_EFFECTS} effects.")
        items = [Item(one.category, one.name, one.summary, one.name) for one in ALL_EFFECTS.by_name.values()]
        if name := await Picker(f"Add an effect to {self.state.selected.label}", items).ask():
            effects = self._added
            if is_note_effect(name) and sum(is_note_effect(one.type) for one in effects) >= MAX_NOTE_EFFECTS:
                return self.state.say(f"A chain holds {MAX_NOTE_EFFECTS} note effects.")
            selected = self._panel.identity if self._panel.identity in effects else next(iter(effects), None)
            identity, patch = self.state.selected.identity, ALL_EFFECTS.patch(name)
            self.state.change(add_effect(self.state.settings, identity, patch, selected if before else None))
            for new in set(self._added) - set(effects):
                self._select_effect(new)
        return None

    @key("x delete", "Remove the effect")
    def remove_selected(self) -> None:
        if effect := self._added_effect():
            self.state.change(remove_effect(self.state.settings, self.state.selected.identity, effect))
            self.state.say(f"Removed {effect.type}; u brings it back.")

    @key("H", "Move the effect earlier", -1)
    @key("L", "Move the effect later", 1)
    def move(self, by: int) -> None:
        if effect := self._added_effect():
            self.state.change(move_effect(self.state.settings, self.state.selected.identity, effect, by))
            self._select_effect(effect)

    @key("b", "Bypass the effect, or switch it back on")
    def bypass(self) -> None:
        if panel := self._effect_panel():
            address = Address(self.state.selected.identity, panel.identity, ENABLED.name)
            self.state.set_control(address, not panel.enabled)

    def _added_effect(self) -> Panel | None:
        """The selected effect, unless it is the score's."""
        if (panel := self._effect_panel()) and panel.in_score:
            self.state.say(f"This {panel.title} is written in the score: e edits that, and b bypasses it.")
        return panel.identity if panel and not panel.in_score else None

    def _effect_panel(self) -> RackPanel | None:
        if (panel := self._panel).kind == "effect":
            return panel
        self.state.say("Select an effect first, with Tab; a adds one.")
        return None

    def wheel(self, up: int) -> None:
        self.adjust(up)

    def depends_on(self) -> object:
        track = self.state.selected
        shown = (
            track,
            self.state.mix,
            self.state.scene,
            self.state.performance.scene_at_boundary,
            self.state.liveset.pulse,
        )
        if shown != self._moving[0] or self._moving[1]:  # a rack in which nothing moves is not built for each frame
            controls = (control for panel in self._panels for control in panel.controls if control.moves)
            self._moving = shown, [(control.slider.name, _rounded(control.now)) for control in controls]
        levels = track.identity == MASTER and self._meters.follow()
        return self._moving, self._places.get(track.identity), self._ports, levels

    def draw(self, width: int, height: int) -> list[StyledRow]:
        panels, (chosen, control) = self._panels, self._place
        wanted = [(p, control if n == chosen else None, height - 1, self._meters.levels) for n, p in enumerate(panels)]
        drawings = [next((old for was, old in self._drawn if was == one), None) or draw_panel(*one) for one in wanted]
        self._drawn = list(zip(wanted, drawings, strict=True))
        self._first = min(self._first, chosen)
        while self._first and sum(drawing.width for drawing in drawings[self._first - 1 :]) <= width:
            self._first -= 1
        while self._first < chosen and sum(drawing.width for drawing in drawings[self._first : chosen + 1]) > width:
            self._first += 1
        rows: list[StyledRow] = [[] for _ in drawings[0].rows]
        for number in range(self._first, len(panels)):
            if (x := width_of(rows[0])) < width:
                self._add_spots(number, panels[number], drawings[number], Offset(x, 0))
                rows = [row + more for row, more in zip(rows, drawings[number].rows, strict=True)]
        return [*rows, self._overview(panels, chosen, len(rows), width)]

    def _overview(self, panels: list[RackPanel], chosen: int, y: int, width: int) -> StyledRow:
        """Draws the bottom line: the whole chain, since not every panel may be in sight, and the control's help."""
        row: StyledRow = []
        widths = [cell_len(panel.title) + 3 for panel in panels[: chosen + 1]]
        first = next((n for n in range(chosen) if sum(widths[n:]) < width), chosen)
        for number, panel in list(enumerate(panels))[first:]:
            title = clipped(panel.title, 20)
            row.append((" › " if number else " ", "faint"))
            self.spots.append(button(Region(width_of(row), y, cell_len(title), 1), partial(self._select, number)))
            row.append((title, "accent bold" if number == chosen else "muted" if panel.enabled else "muted strike"))
        self.spots.append(self.key_button(width_of(row), y, 4, "a"))
        row.append((" › + ", "faint"))
        control = self._control
        about, style = (control.value, "success") if control.moves else (control.slider.help, "muted italic")
        about = f"◆ set by {self.state.scene}: {about}" if control.in_scene else about
        return [*row, (fitted(f"{about} ", width - width_of(row), right=True), style)]

    def _add_spots(self, number: int, panel: RackPanel, drawing: Drawing, origin: Offset) -> None:
        self.spots.append(button(Region(*origin, drawing.width, len(drawing.rows)), partial(self._select, number)))
        if panel.kind == "effect":
            self.spots.append(button(Region(origin.x + 1, 0, 3, 1), partial(self._click_lamp, number)))
        for index, place in drawing.places.items():
            travel = drawing.travels[index]
            self.spots.append(button(place.translate(origin), partial(self._select, number, index)))
            self.spots.append(Spot(travel.translate(origin), partial(self._drag, number, index, travel), drags=True))

    def _click_lamp(self, panel: int) -> None:
        self._select(panel)
        self.bypass()

    def _drag(self, panel: int, index: int, travel: Region, x: int, y: int) -> None:
        self._select(panel, index)
        control = self._control
        fraction = 1 - y / (travel.height - 1) if control.bar is not None else x / (travel.width - 1)
        if not isinstance(slider := control.slider, Label):
            control.set(control.with_slider_at(control.now, slider.at_fraction(min(max(fraction, 0), 1))))


def _rounded(value: Value) -> Value:
    return value if isinstance(value, str | int) else float(f"{value:.3g}")


def _swing_of(control: Control) -> tuple[Value, Value]:
    """The low and the high end of a wave around a control's present value."""
    slider, now = control.slider, control.on_slider(control.now)
    if isinstance(slider, Number):
        middle = min(max(slider.fraction(now), SWING), 1 - SWING)
        # A level swings only downwards, so that a wave never makes anything louder.
        middle = max(slider.fraction(now) - SWING, SWING) if slider.unit == "dB" else middle
        ends = slider.at_fraction(middle - SWING), slider.at_fraction(middle + SWING)
    else:
        others = () if isinstance(slider, Label) else (slider.nudge(now, 1), slider.nudge(now, -1))
        ends = now, next((other for other in others if other != now), now)
    return control.with_slider_at(control.now, ends[0]), control.with_slider_at(control.now, ends[1])
