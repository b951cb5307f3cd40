"""The rack on the screen."""

from functools import partial

from rich.cells import cell_len
from textual.geometry import Offset, Region

from tuiseq.catalog.catalog import ALL_EFFECTS
from tuiseq.catalog.parameters import Label, Value
from tuiseq.liveset.edits.controls import add_effect, added_effects, move_effect, remove_effect
from tuiseq.notation.context import MAX_EFFECTS
from tuiseq.note_effects.catalog import is_note_effect
from tuiseq.score.note_effect import MAX_NOTE_EFFECTS
from tuiseq.settings.addresses import ENABLED, MASTER, Address, Panel, is_bus
from tuiseq.ui.canvas import Canvas, Spot, button
from tuiseq.ui.controls.control import Control, rounded
from tuiseq.ui.controls.drawing import about
from tuiseq.ui.keys import key
from tuiseq.ui.meters import MeterLevels
from tuiseq.ui.pickers import Item, Picker
from tuiseq.ui.rack.drawing import Drawing, draw_panel
from tuiseq.ui.rack.panels import RackPanel, panels_of
from tuiseq.ui.rows import StyledRow, clipped, fitted, width_of
from tuiseq.ui.state import ScreenState


class Rack(Canvas):
    KEY_GROUP = "Rack"

    def __init__(self, state: ScreenState) -> None:
        super().__init__(state)
        self._places: dict[str, tuple[int, int, str]] = {}  # for each channel, its panel, its control and that name
        self._first = 0  # the leftmost panel in sight
        self._meters = MeterLevels(state.performance)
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
        """The indexes of the selected panel and control. Drums and sends come and go, so a control is found by name."""
        panels, (panel, index, name) = self._panels, self._places.get(self.state.selected.identity, (0, 0, ""))
        panel = min(panel, len(panels) - 1)
        names = [control.slider.name for control in panels[panel].controls]
        return panel, names.index(name) if name in names else min(index, len(names) - 1)

    @property
    def _panel(self) -> RackPanel:
        return self._panels[self._place[0]]

    @property
    def control(self) -> Control:
        return self._panel.controls[self._place[1]]

    @property
    def heading(self) -> str:
        return self._panel.title

    def _select(self, panel: int, control: int = 0) -> None:
        found = (one.slider.name for own in self._panels[panel : panel + 1] for one in own.controls[control:])
        self._places[self.state.selected.identity] = panel, control, next(found, "")

    def select_level(self, name: str) -> None:
        """Selects one of the selected channel's levels."""
        self._places[self.state.selected.identity] = 0, 0, name

    @property
    def _added(self) -> list[Panel]:
        """The selected channel's effects that are not its score's."""
        return list(added_effects(self.state.settings, self.state.selected.identity))

    def _select_effect(self, effect: Panel) -> None:
        self._select([panel.identity for panel in self._panels].index(effect))

    def step_column(self, by: int) -> None:
        self._select((self._place[0] + by) % len(self._panels))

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
            state.is_mixing = False

    @key("a", "Add an effect at the end", False)
    @key("A", "Add an effect before the selected one", True)
    async def add(self, before: bool) -> None:
        if len(self._added) >= MAX_EFFECTS:
            return self.state.say(f"A chain holds {MAX_EFFECTS} effects.")
        takes_notes = not is_bus(self.state.selected.identity)
        offered = (one for one in ALL_EFFECTS.by_name.values() if takes_notes or not is_note_effect(one.name))
        items = [Item(one.category, one.name, one.summary, one.name) for one in offered]
        if name := await Picker(f"Add an effect to {self.state.selected.label}", items).ask():
            effects = self._added
            if is_note_effect(name) and sum(is_note_effect(one.type) for one in effects) >= MAX_NOTE_EFFECTS:
                return self.state.say(f"A chain holds {MAX_NOTE_EFFECTS} note effects.")
            selected = self._panel.identity if self._panel.identity in effects else next(iter(effects), None)
            identity, patch = self.state.selected.identity, ALL_EFFECTS.patch(name)
            self.state.change(add_effect(self.state.settings, identity, patch, selected if before else None))
            for new in set(self._added) - set(effects):
                self._select_effect(new)
            self.state.is_mixing = False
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
        """The selected effect, unless it is the score's or a ready-made bus's own."""
        if (panel := self._effect_panel()) and panel.origin:
            where = "is written in the score: e edits that, and" if panel.origin == "score" else "comes with its bus:"
            self.state.say(f"This {panel.title} {where} b bypasses it.")
        return panel.identity if panel and not panel.origin else None

    def _effect_panel(self) -> RackPanel | None:
        if self.state.is_mixing:
            self.state.say("Effects are in the rack: z goes back to it.")
        elif (panel := self._panel).kind == "effect":
            return panel
        else:
            self.state.say("Select an effect first, with Tab; a adds one.")
        return None

    def wheel(self, up: int) -> None:
        self.control.turn(up)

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
            self._moving = shown, [(control.slider.name, rounded(control.now)) for control in controls]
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
        text, style = about(self.control, self.state.scene), "success" if self.control.moves else "muted italic"
        return [*row, (fitted(f"{text} ", width - width_of(row), right=True), style)]

    def _add_spots(self, number: int, panel: RackPanel, drawing: Drawing, origin: Offset) -> None:
        self.spots.append(button(Region(*origin, drawing.width, len(drawing.rows)), partial(self._select, number)))
        if panel.kind == "effect":
            self.spots.append(button(Region(origin.x + 1, 0, 3, 1), partial(self._click_lamp, number)))
        for index, place in drawing.places.items():
            spot = button(place.translate(origin), partial(self._select, number, index))
            if travel := drawing.travels.get(index):
                drag = partial(self._drag, number, index, travel)
                self.spots += [spot, Spot(travel.translate(origin), drag, drags=True)]
            else:
                self.spots.append(spot._replace(pull=panel.controls[index].pull))

    def _click_lamp(self, panel: int) -> None:
        self._select(panel)
        self.bypass()

    def _drag(self, panel: int, index: int, travel: Region, x: int, y: int) -> None:
        self._select(panel, index)
        control = self.control
        fraction = 1 - y / (travel.height - 1) if control.bar is not None else x / (travel.width - 1)
        if not isinstance(slider := control.slider, Label):
            control.set(control.with_slider_at(control.now, slider.at_fraction(min(max(fraction, 0), 1))))
