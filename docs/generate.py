"""Writes the catalog's index, and the pages that follow from declarations in the code.

Run `make docs`; a test fails while any of them is stale.
"""

import importlib
import pkgutil
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.declaration import Declaration, Declared
from tuiseq.catalog.index import INDEX, index_text
from tuiseq.dsp.effect import WHEN
from tuiseq.score.note_effect import EVERY, LAYER

NOTICE = "<!-- Written by docs/generate.py. Change the declarations, and run `make docs`. -->"
SOUNDS = """\
Name one as `name` or `name:param=value,param=value`: after `--instrument` or `--fx`, or in a score. A value may carry
a unit, as in `cutoff=1.2k` or `time=0.3s`. `wet` is a linear crossfade from the dry sound to the effect. A key's change
glides or crossfades over 30 ms, and any value can [move by itself](patterns.md#moving-values). The effects under
Notes are [note effects](note-effects.md), and each of those has `every` and `layer` too. Every effect has `when`: for
one of sound, that is a way to [throw a hit](mixing.md#throw-a-hit-into-an-echo).
[Making sounds](making-sounds.md), [Samples](samples.md) and [SoundFonts](general-midi.md) show them at work."""
KEYS = """\
There is no focus to move: every key works at all times, except in the [editor pane](writing.md#the-editor-pane), which
has the function keys and those of the last table. In a list, type to search, and Escape backs out. The mouse selects
tracks and controls, drags sliders and drawbars, and presses an effect's lamp, a track's `m`, `s` and `c`, a
[scene](scenes.md), and the words of the top and bottom lines. The wheel turns the selected control. A click closes a
notification.

`z` opens the mixer in place of the rack, and `z` or Escape closes it. There the keys of the table Controls act on the
selected strip: `↑` and `↓` go between its fader, pan, sends and output. With the mouse, drag a fader up or down, and
a pan or a send sideways. The wheel turns the control under it, and elsewhere scrolls the strips or the sends. From
160 columns and 36 rows, a small mixer always stands beside the rack.

`Ctrl+F` and `Ctrl+J` need `--cue`, and work in the editor pane too. A cued track's lamp is `C`, or `H` while a save of
its file is held.

A `*` after the set's name means that opening it again would not give what you hear, options aside, or that
a text is not saved; `Ctrl+S` mends that. `LIMIT` shows while the limiter takes off more than 1 dB, and `OVER` while
notes are dropped to keep up. A theme chosen with `Ctrl+P` is remembered. `TEXTUAL_THEME=textual-light` starts with
light colours instead, and `NO_COLOR=1` with none."""


def declared_in(package: str) -> Iterator[Declaration]:
    """Import each module of a package, and yield the declaration of every class that has a name of its own."""
    for found in pkgutil.iter_modules(importlib.import_module(package).__path__, f"{package}."):
        for member in vars(importlib.import_module(found.name)).values():
            is_own_class = isinstance(member, type) and member.__module__ == found.name
            if is_own_class and issubclass(member, Declared) and "name" in vars(member):
                yield member.declaration()


def index() -> str:
    return index_text({name: list(declared_in(name)) for name in (*INSTRUMENTS.packages, *ALL_EFFECTS.packages)})


def sounds() -> Iterator[str]:
    # The upper layers may read the index as they load, so they are imported only once it has been written.
    from tuiseq.disk import places
    from tuiseq.saved.presets import load_preset

    yield from ("# Instruments, effects and presets", "", NOTICE, "", SOUNDS)
    for catalog in (INSTRUMENTS, ALL_EFFECTS):
        yield from ("", f"## {catalog.kind.capitalize()}s", "")
        for category, members in groupby(catalog.by_name.values(), lambda declared: declared.category):
            yield f"- {category}: " + ", ".join(f"[{member.name}](#{member.name})" for member in members)
        for declared in catalog.by_name.values():
            yield from ("", f"### {declared.name}", "", f"{declared.summary}.", "")
            yield from ("| Parameter | Range | Default | Meaning |", "|---|---|---|---|")
            own = [parameter for parameter in declared.shown() if parameter not in (EVERY, LAYER, WHEN)]
            for one in own:
                default = one.show(one.default) if isinstance(one.default, bool) else one.default
                yield f"| `{one.name}` | {one.allowed} | {default} | {one.help} |"
    yield from ("", "## Factory presets", "")
    yield from ("| Category | Name | Instrument | Effects | Sound |", "|---|---|---|---|---|")
    presets = map(load_preset, places.bundled("presets").glob("*.json"))
    for preset in sorted(presets, key=lambda preset: (preset.category, preset.name)):
        instrument = preset.instrument.type if preset.instrument else ""
        effects = ", ".join(effect.type for effect in preset.effects)
        yield f"| {preset.category} | `{preset.name}` | {instrument} | {effects} | {preset.description} |"


def keys() -> Iterator[str]:
    from tuiseq.ui.keys import listing
    from tuiseq.ui.main_screen import ACTIONS

    yield from ("# Keys", "", NOTICE, "", KEYS)
    for group, declared in listing(ACTIONS).items():
        yield from ("", f"## {group}", "", "| Key | What it does |", "|---|---|")
        yield from (f"| `{key.label}` | {key.help} |" for key in declared)


def pages() -> dict[Path, str]:
    return {Path(__file__).with_name(f"{page.__name__}.md"): "\n".join(page()) + "\n" for page in (sounds, keys)}


if __name__ == "__main__":
    INDEX.write_text(index(), "utf-8")
    for path, text in pages().items():
        path.write_text(text, "utf-8")
