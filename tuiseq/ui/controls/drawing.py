"""How a control's value looks, wherever it is shown."""

from tuiseq.catalog.parameters import Label, Number
from tuiseq.pattern.moving import Moving
from tuiseq.ui.controls.control import Control, is_pan, rounded
from tuiseq.ui.rows import StyledRow, runs


def travel(control: Control, width: int, enabled: bool = True) -> StyledRow:
    """Draws a control's slider. A moving value shows its range, and where in that it is now."""
    parameter, value = control.slider, control.value
    if isinstance(parameter, Label):
        return [(" " * width, "")]
    here = round(parameter.fraction(control.now) * (width - 1))
    if isinstance(value, Moving):
        ends = [here, *(round(parameter.fraction(end) * (width - 1)) for end in value.extremes)]
        line, colour = "~", value_colour(control, enabled)
    else:
        ends = [here, round((width - 1) / 2) if is_pan(control) else 0]
        line, colour = "━", "primary" if enabled else "muted"
    is_lit = [min(ends) <= cell <= max(ends) for cell in range(width)]
    cells = ["●" if cell == here else line if lit else "─" for cell, lit in enumerate(is_lit)]
    return runs(cells, [colour if lit else "faint" for lit in is_lit])


def reading(control: Control) -> str:
    """A control's value at this moment, with its unit."""
    now = rounded(control.now) if control.moves else control.now
    return control.slider.show(round(now, 2) if control.moves and isinstance(now, float) else now)


def short_reading(control: Control) -> str:
    """A control's value for a narrow column, where a pan is `L30`, `C` or `R30`."""
    if not isinstance(slider := control.slider, Number):
        return reading(control)
    now = round(float(control.now), None if slider.unit == "%" else 1)
    return (f"{'LR'[now > 0]}{abs(now)}" if now else "C") if is_pan(control) else slider.show(now)


def value_colour(control: Control, enabled: bool = True) -> str:
    return "" if not control.moves else "success" if enabled else "muted"


def scene_mark(control: Control) -> tuple[str, str]:
    return ("◆", "warning") if control.in_scene else (" ", "")


def about(control: Control, scene: str) -> str:
    """The line of help for the selected control. That of a moving value is its pattern or its wave."""
    text = str(control.value) if control.moves else control.slider.help
    return f"◆ set by {scene}: {text}" if control.in_scene else text
