"""The lines above a voice's notes: its instrument, its name, its levels and its effects. A bus has the last two."""

import re
from collections.abc import Iterable, Iterator, Mapping

from tuiseq.catalog.catalog import ALL_EFFECTS, INSTRUMENTS
from tuiseq.catalog.general_midi import GM, NAMES, plays_drums
from tuiseq.catalog.levels import (
    GAIN,
    GLIDE,
    LENGTH,
    MASTER_PARAMETERS,
    MUTE,
    PAN,
    PAPER_PARAMETERS,
    PITCH,
    VELOCITY,
    has_own_glide,
)
from tuiseq.catalog.parameters import LONGEST_LABEL
from tuiseq.catalog.patch import Patch, Values
from tuiseq.catalog.routing import MASTER_NAME, OUTPUT, READY_MADE, as_line, named_control, wet_controls
from tuiseq.catalog.values import as_typed
from tuiseq.export.piece import BusSound, Line
from tuiseq.export.solfege.dynamics import Loudness
from tuiseq.notation.decoding import plain
from tuiseq.notation.sampler_words import SAMPLER
from tuiseq.notation.solfege.instruments import ALIASES, PIANO
from tuiseq.pattern.moving import Moving, Value, as_setting
from tuiseq.pattern.reader import QUOTES
from tuiseq.settings.addresses import SOURCE, TrackName
from tuiseq.theory.drums import INSTRUMENT, drum_called


def stand_in(line: Line) -> Patch:
    """The instrument to write for a line. One that needs files is replaced, since the score may be moved away."""
    patch = line.patch
    if patch.type == SAMPLER:
        return INSTRUMENTS.patch(INSTRUMENT if line.drums else PIANO.spec)
    file = str(patch.values.get("file", ""))
    return patch.with_value("file", "") if file != _readable(file) else patch


def sound_lines(line: Line, voice: int, loudness: Loudness, called: Mapping[str, str]) -> Iterator[str]:
    """The lines for one voice. `called` gives each track's name in the new score, by its identity."""
    instrument = _instrument(patch := stand_in(line))
    yield f"Instrument: {instrument}"
    if patch != line.patch:
        yield f"% in place of {_spec(line.patch.type, INSTRUMENTS.unusual(line.patch))}"
    if (name := name_of(line, voice)) != instrument.partition(":")[0] or line.levels.get("name"):
        yield f"name: {name}"
    values = {**line.levels, VELOCITY.name: loudness.velocity}
    if loudness.decibels and not isinstance(gain := values.get(GAIN.name, 0), Moving):
        values[GAIN.name] = GAIN.check(min(max(round(float(gain) + loudness.decibels, 1), GAIN.low), GAIN.high))
    for parameter in (GAIN, PAN, VELOCITY, LENGTH, PITCH, GLIDE, *PAPER_PARAMETERS):
        if parameter is GLIDE and has_own_glide(patch):  # the line would set the instrument's own
            continue
        if (value := values.get(parameter.name, parameter.default)) != parameter.default:
            yield f"{parameter.name}: {_typed(value)}"
    yield from _mixer_lines(values, plays_drums(patch))
    yield from _effect_lines(line.effects, called)


def bus_lines(bus: BusSound, called: Mapping[str, str]) -> list[str]:
    """The lines for a bus or the master. An unchanged master or ready-made bus needs none."""
    own = MASTER_PARAMETERS if bus.name == MASTER_NAME else (GAIN, PAN, MUTE)
    lines = [f"{one.name}: {_typed(bus.levels[one.name])}" for one in own if bus.levels[one.name] != one.default]
    lines += _mixer_lines(bus.levels, has_drums=False)
    ready_made = (ALL_EFFECTS.parse(READY_MADE[bus.name]),) if bus.name in READY_MADE else ()
    lines += _effect_lines(bus.effects, called, with_wet=bool(ready_made)) if bus.effects != ready_made else ()
    return ["", f"Bus: {bus.name}", *lines] if lines or bus.name not in (MASTER_NAME, *READY_MADE) else []


def _mixer_lines(levels: Values, has_drums: bool) -> Iterator[str]:
    """The lines for a channel's output, its sends and its single drums."""
    if (output := levels.get(OUTPUT.name, OUTPUT.default)) != OUTPUT.default:
        yield f"{OUTPUT.name}: {_typed(output)}"
    for name, value in levels.items():
        named = named_control(name)
        fits = named and (named.bus or (has_drums and drum_called(named.drum) is not None))
        if named and fits and value != named.parameter.default:
            yield f"{as_line(name)}: {_typed(value)}"


def _effect_lines(effects: Iterable[Patch], called: Mapping[str, str], with_wet: bool = False) -> Iterator[str]:
    for effect in effects:
        if source := effect.values.get(SOURCE):
            if not (followed := followed_in(source, called)):
                continue
            effect = effect.with_value(SOURCE, followed)
        wet = {name: effect.values[name] for name in wet_controls(effect.values) if with_wet}
        yield f"Effect: {_spec(effect.type, ALL_EFFECTS.unusual(effect) | wet)}"


def followed_in(source: Value, called: Mapping[str, str]) -> str | None:
    """The name in the new score of the track that a duck follows, unless that is left out."""
    tracks = source.tracks if isinstance(source, TrackName) else ()
    return next((called[track] for track in tracks if track in called), None)


def name_of(line: Line, voice: int = 0) -> str:
    """A voice's name in a form that a `name:` line can hold, or else its instrument's name, which needs no line."""
    name, instrument = _readable(line.name), _instrument(stand_in(line)).partition(":")[0]
    is_plain = not name or (name == instrument.replace("-", " ") and not line.levels.get("name"))
    name, number = instrument if is_plain else name, f" ({voice + 1})" * bool(voice)
    return name[: LONGEST_LABEL - len(number)].strip() + number


def _readable(text: str) -> str:
    """The text without the characters that would start a pattern or a comment."""
    words = "".join(letter if letter.isprintable() else " " for letter in plain(text)).split()
    return re.sub(r"(?:^| )[% ]*%", "%", re.sub(f"[{QUOTES}]", "'", " ".join(words))).lstrip("% ")


def _instrument(patch: Patch) -> str:
    values, program = INSTRUMENTS.unusual(patch), patch.values.get("program")
    if patch.type != GM or plays_drums(patch) or isinstance(program, Moving):
        return _spec(patch.type, dict(sorted(values.items(), key=lambda item: item[0] != "bank")))
    name = NAMES[int(program or 0)]
    values.pop("program", None)
    is_taken = name in INSTRUMENTS.by_name or name in ALIASES
    return _spec(GM, {"program": name, **values}) if is_taken else _spec(name, values)


def _spec(kind: str, values: Mapping[str, Value]) -> str:
    settings = (
        f"{name}={_typed(value)}" if isinstance(value, Moving | bool) else as_setting(name, value)
        for name, value in values.items()
    )
    return f"{kind}:{','.join(settings)}" if values else kind


def _typed(value: Value) -> str:
    return f'"{value}"' if isinstance(value, Moving) and value.kind == "pattern" else as_typed(value)
