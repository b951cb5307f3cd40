"""How a panel looks."""

from tuiseq.ui.canvas import Row, fitted, width_of
from tuiseq.ui.meters import slider
from tuiseq.ui.rack.panels import Panel

WIDTH = 30


def draw_panel(panel: Panel, selected: int | None, height: int) -> list[Row]:
    enabled = panel.patch is None or panel.patch.enabled
    frame = "faint" if selected is None else "accent"
    title = f"{'●' if enabled else '○'} {panel.slot + 1} {panel.title}" if panel.kind == "effect" else panel.title
    top = [("╭ ", frame), (fitted(title, min(len(title), WIDTH - 4)), "bold"), (" ", "")]
    rows = [[*top, ("─" * (WIDTH - 1 - width_of(top)) + "╮", frame)]]
    first = max(0, (selected or 0) - (height - 3))
    for index in range(first, first + height - 2):
        inside = [(" " * (WIDTH - 2), "")]
        if index < len(panel.controls):
            parameter, value = panel.controls[index].parameter, panel.controls[index].value
            inside = [
                (fitted(parameter.name, 10), "reverse bold" if index == selected else ""),
                (" ", ""),
                *slider(parameter.fraction(value), 8, "primary" if enabled else "faint"),
                (fitted(parameter.show(value), 9, right=True), ""),
            ]
        rows.append([("│", frame), *inside, ("│", frame)])
    return [*rows, [("╰" + "─" * (WIDTH - 2) + "╯", frame)]]
