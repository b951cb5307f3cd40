"""Works out what a set's scenes and song mean for its tracks. What is wrong in them is reported."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Literal, NamedTuple

from tuiseq.catalog.parameters import Value
from tuiseq.catalog.values import check_value
from tuiseq.engine.scenes import NO_SCENE, Address, Cast, Place, Program, Scene, Step
from tuiseq.engine.settings import Mix
from tuiseq.liveset.addresses import SWITCH, Directory
from tuiseq.saved.fields import FieldPath
from tuiseq.saved.set_reading import find_field, find_text
from tuiseq.saved.song import entries_of
from tuiseq.score import Diagnostic, Reading
from tuiseq.wording import HintedError, did_you_mean, quote


class Fault(NamedTuple):
    path: FieldPath
    word: str  # in the field's value, or empty for the field's own name
    problem: str  # with its hint after a semicolon
    severity: Literal["error", "warning"] = "error"


def program_of(mix: Mix, directory: Directory, opening: str | None = None) -> tuple[Program, list[Fault]]:
    """`opening` is a scene to start in, whatever the set says. A slip leaves what it spoils as the mix had it."""
    faults: list[Fault] = []
    casts, steps = {scene.name: _cast(scene, mix, directory, faults) for scene in mix.scenes}, list[Step]()
    try:
        for entry in entries_of(mix.song, casts):
            with _noting(faults, ("song",), entry.scene):
                steps += [Step(known_scene(entry.scene, mix), entry.bars)] * entry.times
    except HintedError as error:
        faults.append(Fault(("song",), " ".join(mix.song.split())[slice(*error.place or (0, 0))], str(error)))
    if mix.program.song and any(fault.path == ("song",) for fault in faults):
        steps = [step for step in mix.program.song if step.scene in casts]
    place = Place(steps[0].scene if steps else NO_SCENE)
    if mix.scene is not None:
        with _noting(faults, ("scene",), mix.scene):
            place = Place(mix.scene and known_scene(mix.scene, mix), None)
    return Program(casts, tuple(steps), Place(opening, None) if opening in casts else place), faults


def known_scene(name: str, mix: Mix) -> str:
    if name not in (names := [scene.name for scene in mix.scenes]):
        otherwise = f"choose from {', '.join(names)}" if names else "this set has none"
        raise HintedError(f"there is no scene {quote(name)}", did_you_mean(name, names, otherwise))
    return name


def with_faults(reading: Reading, faults: list[Fault]) -> Reading:
    errors, text = [], reading.source.text
    for path, word, problem, severity in faults:
        (message, _, hint), span = problem.partition("; "), find_field(text, path)
        errors.append(Diagnostic(severity, find_text(text, word, span) if word else span, message, hint))
    return replace(reading, diagnostics=(*reading.diagnostics, *errors)) if errors else reading


def _cast(scene: Scene, mix: Mix, directory: Directory, faults: list[Fault]) -> Cast:
    playing, values, written = set[str](), dict[str, dict[str, dict[str, Value]]](), dict[Address, str]()
    before, known = mix.program.casts.get(scene.name), len(faults)
    for name in scene.play or ():
        with _noting(faults, ("scenes", scene.name, "play"), name):
            playing.update(directory.players(mix, name))
    if before and len(faults) > known:
        playing.update(directory.tracks if before.playing is None else before.playing)
    for text, value in scene.set.items():
        with _noting(faults, ("scenes", scene.name, "set", text)):
            if control := directory.control(mix, text):
                (track, panel, name), parameter = control
                checked = before.values.get(track, {}).get(panel, {}).get(name) if before else None
                with _noting(faults, ("scenes", scene.name, "set", text)):
                    checked = SWITCH.check(value) if parameter is SWITCH else check_value(parameter, value)
                if checked is not None:
                    values.setdefault(track, {}).setdefault(panel, {})[name], written[control.address] = checked, text
    cast = Cast(None if scene.play is None else frozenset(playing), values, written)
    return before if before and (before, before.written) == (cast, written) else cast  # each undo holds them all


@contextmanager
def _noting(faults: list[Fault], path: FieldPath, word: str = "") -> Iterator[None]:
    try:
        yield
    except HintedError as error:
        faults.append(Fault(path, word, str(error)))
