"""What the words of a row's style look like in the current theme."""

from rich.style import Style
from textual.color import Color
from textual.widget import Widget

# The colours that a theme names, and what stands for each where the terminal's own palette is used.
_ANSI_COLOURS = {
    "primary": "blue",
    "secondary": "cyan",
    "accent": "magenta",
    "success": "green",
    "warning": "yellow",
    "error": "red",
}

SYNTAX = {
    "comment": "muted italic",
    "name": "secondary bold",
    "keyword": "accent",
    "text": "success",
    "number": "warning",
    "rest": "muted",
    "note": "primary bold",
    "sign": "muted",
}

_VOICE_HUES = (0.55, 0.09, 0.36, 0.85, 0.15, 0.68, 0.46, 0.98)


def voice_colour(number: int) -> str:
    return f"voice{(number - 1) % len(_VOICE_HUES)}"


def style_of(widget: Widget, word: str) -> Style:
    """One word of a row's style, in the colours of the current theme."""
    background, foreground = widget.background_colors[1], widget.colors[3]
    if widget.app.native_ansi_color and word in _ANSI_COLOURS:
        return Style(color=_ANSI_COLOURS[word])
    if word in _ANSI_COLOURS:
        return Style(color=Color.parse(widget.app.theme_variables[f"text-{word}"]).rich_color)
    if word.startswith("voice"):
        lightness = 0.65 if widget.app.current_theme.dark else 0.36
        return Style(color=Color.from_hsl(_VOICE_HUES[int(word[5:])], 0.7, lightness).rich_color)
    if word in ("muted", "faint"):
        if widget.app.native_ansi_color:
            return Style(dim=True)
        return Style(color=background.blend(foreground, 0.68 if word == "muted" else 0.3).rich_color)
    if word == "band":
        return Style() if widget.app.native_ansi_color else Style(bgcolor=background.blend(foreground, 0.1).rich_color)
    return Style.parse(word)
